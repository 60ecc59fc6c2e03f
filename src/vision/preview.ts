import { fitWithin, type Size, shrinkToFit } from '../system/geometry.js';
import { pictureOfMeans } from '../terminal/encoding/cell-means.js';
import type { Picture } from '../terminal/picture.js';
import { cellsFor, type Room } from '../terminal/room.js';
import { FILTERS, type FilterName } from './filters/catalogue.js';
import { type Keep, resized, withMats } from './mats.js';
import { cv, type Mat } from './opencv.js';

/** Averaging would fade a one-pixel line to nothing, so dark lines are first widened to this share of a column. */
const LINE_WIDTHS = { half: 1 / 2, blocks: 1 / 4, pixels: 0 };

function thickenLines(frame: Mat, width: number, keep: Keep): Mat {
  const side = Math.round(width);
  if (side < 2) return frame;
  return keep(frame.erode(keep(cv.getStructuringElement(cv.MORPH_RECT, new cv.Size(side, side)))));
}

function toRgb(frame: Mat, { width, height }: Size, keep: Keep): Picture {
  const squashed = height < frame.rows ? keep(cv.averageRows(frame, height)) : frame;
  const small = keep(resized(squashed, width, height));
  return { width, height, channels: 3, data: keep(small.cvtColor(cv.COLOR_BGR2RGB)).getData() };
}

let lent = Buffer.alloc(0);

/** As `getData`, but into the same memory each time: fresh memory for every frame cost 600 page faults a second. */
function lendBytes(bytes: Mat, keep: Keep): Buffer {
  if (lent.length !== bytes.rows * bytes.cols) lent = Buffer.alloc(bytes.rows * bytes.cols);
  keep(bytes.copyTo(keep(new cv.Mat(bytes.rows, bytes.cols, cv.CV_8UC1, lent))));
  return lent;
}

/** A BGR frame, boiled down to what the room can draw of it. Its `means` last only until the next call. */
export function makePreview(frame: Mat, room: Room, filters: readonly FilterName[], isLive: boolean): Picture {
  const frameSize = { width: frame.cols, height: frame.rows };
  const drawing = room.drawings[isLive ? 'live' : 'still'];
  const cells = cellsFor(fitWithin(frameSize, room), room);
  const hasThinLines = filters.some((name) => 'hasThinLines' in FILTERS[name]);
  return withMats((keep) => {
    const source = hasThinLines
      ? thickenLines(frame, (LINE_WIDTHS[drawing] * frame.cols) / cells.columns, keep)
      : frame;
    if (drawing === 'pixels') return toRgb(source, shrinkToFit(frameSize, room), keep);
    if (drawing === 'half') return toRgb(source, { width: cells.columns, height: 2 * cells.rows }, keep);
    return pictureOfMeans(lendBytes(keep(cv.cellMeans(source, cells.columns, cells.rows)), keep), cells);
  });
}
