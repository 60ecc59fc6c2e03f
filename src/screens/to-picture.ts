import { LRUCache } from 'lru-cache';
import { overCheckerboard } from '../image/operations/checkerboard.js';
import { scaleByNearest } from '../image/operations/regions.js';
import type { Size } from '../system/geometry.js';
import type { Pixels, RgbPixels } from '../system/pixels.js';
import type { Room } from '../terminal/room.js';

/** Large enough for blocks to draw as squares. */
const CHECKER_COLUMNS = 4;

/**
 * Panes draw again at every change of state, and a surface takes a new object for a new picture. There is room for the
 * largest grid, or for two pictures that fill the largest room.
 */
const made = new LRUCache<Pixels, { key: string; picture: RgbPixels }>({
  max: 48,
  maxSize: 13_000_000,
  sizeCalculation: ({ picture }) => picture.data.length,
});

/** What a surface shows for pixels that will appear at `size`. Icons stay crisp, however the terminal scales. */
export function toPicture(pixels: Pixels, size: Size, room: Room): RgbPixels {
  const key = JSON.stringify([size, room.width / room.columns]);
  const known = made.get(pixels);
  if (known?.key === key) return known.picture;
  const needsOwnPixels = room.drawings.still === 'pixels' || pixels.channels === 4;
  const enlarged = needsOwnPixels && size.width >= 2 * pixels.width ? scaleByNearest(pixels, size) : pixels;
  const pixelsPerColumn = ((room.width / room.columns) * enlarged.width) / size.width;
  const picture = overCheckerboard(enlarged, CHECKER_COLUMNS * pixelsPerColumn);
  made.set(pixels, { key, picture });
  return picture;
}
