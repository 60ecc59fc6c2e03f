export const TILE_SIDE = 128;

/** A whole picture squeezed to TILE_SIDE by TILE_SIDE, as RGB. Classifiers see nothing else, whatever its resolution. */
export type Tile = Uint8Array;

export interface Pixels {
  width: number;
  height: number;
  /** Rows of RGB or RGBA. Transparent pixels count as white. */
  data: Uint8Array;
}

/** Averaging more source pixels than this, each way, for one of the tile's changes nothing that the features see. */
const MOST_TAPS = 6;

interface Tap {
  position: number;
  weight: number;
}

/** For each pixel of a tile's row, the source pixels that it averages: by area when shrinking, linearly when growing. */
function tapsFor(length: number, side: number): Tap[][] {
  const step = length / side;
  const reach = Math.max(1, step);
  return Array.from({ length: side }, (_, index) => {
    const start = (index + 0.5) * step - reach / 2;
    if (reach > MOST_TAPS) {
      return Array.from({ length: MOST_TAPS }, (_, tap) => ({
        position: Math.floor(start + ((tap + 0.5) * reach) / MOST_TAPS),
        weight: 1 / MOST_TAPS,
      }));
    }
    const taps: Tap[] = [];
    for (let position = Math.floor(start); position < start + reach; position++) {
      const overlap = Math.min(position + 1, start + reach) - Math.max(position, start);
      taps.push({ position: Math.min(length - 1, Math.max(0, position)), weight: overlap / reach });
    }
    return taps;
  });
}

function resample({ width, height, data }: Pixels, side: number): Uint8Array {
  const channels = data.length / (width * height);
  if (channels !== 3 && channels !== 4) throw new Error(`${data.length} bytes are not a ${width}x${height} picture.`);
  const columns = tapsFor(width, side);
  const tile = new Uint8Array(side * side * 3);
  let out = 0;
  for (const rowTaps of tapsFor(height, side)) {
    for (const columnTaps of columns) {
      let red = 0;
      let green = 0;
      let blue = 0;
      let cover = 0;
      for (let row = 0; row < rowTaps.length; row++) {
        const rowStart = rowTaps[row].position * width;
        const rowWeight = rowTaps[row].weight;
        for (let column = 0; column < columnTaps.length; column++) {
          const at = (rowStart + columnTaps[column].position) * channels;
          const weight = rowWeight * columnTaps[column].weight * (channels === 4 ? data[at + 3] / 255 : 1);
          red += weight * data[at];
          green += weight * data[at + 1];
          blue += weight * data[at + 2];
          cover += weight;
        }
      }
      const backdrop = 255 * (1 - cover) + 0.5;
      tile[out++] = red + backdrop;
      tile[out++] = green + backdrop;
      tile[out++] = blue + backdrop;
    }
  }
  return tile;
}

export function tileOf(picture: Pixels): Tile {
  return resample(picture, TILE_SIDE);
}

/** The tile that the same picture would give if it were only `side` pixels across. */
export function atLowResolution(tile: Tile, side: number): Tile {
  return tileOf({
    width: side,
    height: side,
    data: resample({ width: TILE_SIDE, height: TILE_SIDE, data: tile }, side),
  });
}
