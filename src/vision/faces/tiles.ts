import { range } from 'es-toolkit';
import type { Rectangle, Size } from '../../system/geometry.js';

/** Where tiles start along one side: evenly spread, the first and last flush with its ends. */
function startsAlong(length: number, side: number, leastOverlap: number): number[] {
  const steps = Math.max(0, Math.ceil((length - side) / (side - leastOverlap)));
  return range(steps + 1).map((step) => step && Math.round((step * (length - side)) / steps));
}

/** Tiles of one size that cover a picture, so that any square of `leastOverlap` lies whole in one of them. */
export function tilesOver({ width, height }: Size, side: number, leastOverlap: number): Rectangle[] {
  const size = { width: Math.min(side, width), height: Math.min(side, height) };
  return startsAlong(height, side, leastOverlap).flatMap((y) =>
    startsAlong(width, side, leastOverlap).map((x) => ({ x, y, ...size })),
  );
}
