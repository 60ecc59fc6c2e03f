import { fitWithin, shrinkToFit } from '../system/geometry.js';
import type { RgbPixels } from '../system/pixels.js';
import { cellsFor, type Room } from '../terminal/room.js';
import { FILTERS, type FilterName } from './filters/catalogue.js';
import { type Keep, resized, withMats } from './mats.js';
import { cv, type Mat } from './opencv.js';

/** Averaging would fade a one-pixel line to nothing, so dark lines are first widened to half a terminal pixel. */
function thickenLines(frame: Mat, shrinkage: number, keep: Keep): Mat {
  const side = Math.round(shrinkage / 2);
  if (side < 2) return frame;
  return keep(frame.erode(keep(cv.getStructuringElement(cv.MORPH_RECT, new cv.Size(side, side)))));
}

/** A BGR frame as RGB, with no more pixels than the room can draw. */
export function makePreview(frame: Mat, room: Room, filters: readonly FilterName[], isLive: boolean): RgbPixels {
  const frameSize = { width: frame.cols, height: frame.rows };
  const drawing = room.drawings[isLive ? 'live' : 'still'];
  const { columns, rows } = cellsFor(fitWithin(frameSize, room), room);
  const { width, height } = drawing === 'pixels' ? shrinkToFit(frameSize, room) : { width: columns, height: 2 * rows };
  const hasThinLines = filters.some((name) => 'hasThinLines' in FILTERS[name]);
  return withMats((keep) => {
    const source = hasThinLines ? thickenLines(frame, frame.cols / width, keep) : frame;
    const squashed = height < source.rows ? keep(cv.averageRows(source, height)) : source;
    const small = keep(resized(squashed, width, height));
    return { width, height, channels: 3, data: keep(small.cvtColor(cv.COLOR_BGR2RGB)).getData() };
  });
}
