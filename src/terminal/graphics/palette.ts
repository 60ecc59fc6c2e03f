import { maxBy } from 'es-toolkit';
import type { RgbPixels } from '../../system/pixels.js';

/** Colours are sorted into bins four levels wide; sixel itself has only 101 levels a channel. */
const BIN_BITS = 6;
const BIN_MASK = (1 << BIN_BITS) - 1;
/** Where red, green and blue lie in a bin's number. */
const SHIFTS = [2 * BIN_BITS, BIN_BITS, 0];

export interface IndexedPixels {
  /** Red, green and blue, from 0 to 255. */
  palette: number[][];
  indices: Uint8Array;
}

/** Bins that will share a colour, and the channel in which they differ most. */
interface Group {
  bins: Uint32Array;
  mean: number[];
  widestChannel: number;
  squaredError: number;
}

function groupOf(bins: Uint32Array, counts: Uint32Array): Group {
  const channels = SHIFTS.map((shift) => {
    let [count, sum, squares] = [0, 0, 0];
    for (let at = 0; at < bins.length; at++) {
      const level = (bins[at] >> shift) & BIN_MASK;
      const weight = counts[bins[at]];
      count += weight;
      sum += weight * level;
      squares += weight * level * level;
    }
    return { mean: sum / count, error: squares - (sum * sum) / count };
  });
  const errors = channels.map(({ error }) => error);
  const squaredError = bins.length > 1 ? Math.max(...errors) : 0;
  return { bins, mean: channels.map(({ mean }) => mean), widestChannel: errors.indexOf(squaredError), squaredError };
}

/** Reorders the group's bins in place, and returns those on either side of its mean. */
function halves({ bins, mean, widestChannel }: Group): Uint32Array[] {
  let lowCount = 0;
  for (let at = 0; at < bins.length; at++) {
    const bin = bins[at];
    if (((bin >> SHIFTS[widestChannel]) & BIN_MASK) > mean[widestChannel]) continue;
    bins[at] = bins[lowCount];
    bins[lowCount++] = bin;
  }
  return [bins.subarray(0, lowCount), bins.subarray(lowCount)];
}

/** Picks up to 256 colours by halving whichever group has the most error. Dithering would only add bytes. */
export function toPalette({ width, height, data }: RgbPixels, mostColours: number): IndexedPixels {
  const binAt = new Uint32Array(width * height);
  const counts = new Uint32Array(1 << (3 * BIN_BITS));
  const used: number[] = [];
  for (let pixel = 0, at = 0; pixel < binAt.length; pixel++, at += 3) {
    const bin = ((data[at] >> 2) << SHIFTS[0]) | ((data[at + 1] >> 2) << SHIFTS[1]) | (data[at + 2] >> 2);
    binAt[pixel] = bin;
    if (counts[bin]++ === 0) used.push(bin);
  }

  const groups = [groupOf(Uint32Array.from(used), counts)];
  while (groups.length < mostColours) {
    const worst = maxBy(groups, ({ squaredError }) => squaredError);
    if (!worst?.squaredError) break;
    groups.splice(groups.indexOf(worst), 1, ...halves(worst).map((bins) => groupOf(bins, counts)));
  }

  const indexOfBin = new Uint8Array(counts.length);
  for (const [index, { bins }] of groups.entries()) for (const bin of bins) indexOfBin[bin] = index;
  const indices = new Uint8Array(binAt.length);
  for (let pixel = 0; pixel < indices.length; pixel++) indices[pixel] = indexOfBin[binAt[pixel]];
  // Stretched so that the first bin is black and the last white.
  return { palette: groups.map(({ mean }) => mean.map((level) => (level * 255) / BIN_MASK)), indices };
}
