/** A joint histogram of blue, green and red that holds only the bins in use. A bin's share is its count over `total`. */
export interface Histogram {
  /** Ascending. */
  bins: Uint32Array;
  counts: Uint16Array;
  total: number;
}

export interface Reference {
  label: string;
  histogram: Histogram;
}

export const CLASSIC_BINS = 256;
export const CLASSIC_THRESHOLD = 0.075;
const MOST_PIXELS = 0xffff;

export function histogramOf(rgb: Uint8Array, binsPerChannel: number): Histogram {
  const total = rgb.length / 3;
  if (total > MOST_PIXELS) throw new RangeError(`A histogram counts at most ${MOST_PIXELS} pixels, not ${total}.`);
  const level = (at: number): number => (rgb[at] * binsPerChannel) >> 8;
  const pixels = new Uint32Array(total);
  for (let pixel = 0, at = 0; pixel < total; pixel++, at += 3) {
    pixels[pixel] = (level(at + 2) * binsPerChannel + level(at + 1)) * binsPerChannel + level(at);
  }
  pixels.sort();
  const counts = new Uint16Array(total);
  let used = 0;
  for (let pixel = 0; pixel < total; pixel++) {
    if (used === 0 || pixels[pixel] !== pixels[used - 1]) pixels[used++] = pixels[pixel];
    counts[used - 1]++;
  }
  return { bins: pixels.slice(0, used), counts: counts.slice(0, used), total };
}

/** Histogram intersection with each label's references, averaged: 1 for the same colours, and 0 for none in common. */
export function similarities(query: Histogram, references: readonly Reference[]): Map<string, number> {
  // Few bins are shared, so one bit for each rules most out, and a shared one is found from the first of its word.
  const wordCount = (query.bins[query.bins.length - 1] >>> 5) + 1;
  const present = new Int32Array(wordCount);
  const firstOfWord = new Uint16Array(wordCount);
  for (let place = query.bins.length - 1; place >= 0; place--) {
    present[query.bins[place] >>> 5] |= 1 << query.bins[place];
    firstOfWord[query.bins[place] >>> 5] = place;
  }

  const intersect = ({ bins, counts, total }: Histogram): number => {
    let shared = 0;
    for (let index = 0; index < bins.length; index++) {
      const bin = bins[index];
      if (bin >>> 5 >= wordCount) break;
      if ((present[bin >>> 5] & (1 << bin)) === 0) continue;
      let place = firstOfWord[bin >>> 5];
      while (query.bins[place] < bin) place++;
      shared += Math.min(counts[index] * query.total, query.counts[place] * total);
    }
    return shared / (total * query.total);
  };

  const sums = new Map<string, { sum: number; count: number }>();
  for (const { label, histogram } of references) {
    const { sum, count } = sums.get(label) ?? { sum: 0, count: 0 };
    sums.set(label, { sum: sum + intersect(histogram), count: count + 1 });
  }
  return new Map([...sums].map(([label, { sum, count }]) => [label, sum / count]));
}
