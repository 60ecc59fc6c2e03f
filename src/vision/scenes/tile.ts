import type { Pixels } from '../../system/pixels.js';
import { resample } from './resample.js';

export const TILE_SIDE = 128;

/** A whole picture squeezed to TILE_SIDE by TILE_SIDE, as RGB. Classifiers see nothing else, whatever its resolution. */
export type Tile = Uint8Array;

export function tileOf(picture: Pixels): Tile {
  return resample(picture, TILE_SIDE, TILE_SIDE).data;
}

/** The tile that the same picture would give if it were only `side` pixels across. */
export function atLowResolution(tile: Tile, side: number): Tile {
  return tileOf(resample({ width: TILE_SIDE, height: TILE_SIDE, channels: 3, data: tile }, side, side));
}
