import type { Size } from '../system/geometry.js';
import { fitWithin } from '../system/geometry.js';
import type { RgbPixels } from '../system/pixels.js';
import { FILTERS, type FilterName } from './filters/catalogue.js';
import { type Keep, resized, withMats } from './mats.js';
import { cv, type Mat } from './opencv.js';

/** Averaging would fade a one-pixel line to nothing, so dark lines are first widened to half a terminal pixel. */
function thickenLines(frame: Mat, shrinkage: number, keep: Keep): Mat {
  const side = Math.round(shrinkage / 2);
  if (side < 2) return frame;
  return keep(frame.erode(keep(cv.getStructuringElement(cv.MORPH_RECT, new cv.Size(side, side)))));
}

/** Scales a BGR frame to fit the viewport, as RGB with whole cells' worth of rows. */
export function makePreview(frame: Mat, viewport: Size, filters: readonly FilterName[]): RgbPixels {
  const fitted = fitWithin({ width: frame.cols, height: frame.rows }, viewport);
  const { width } = fitted;
  const height = Math.max(2, fitted.height - (fitted.height % 2));
  const hasThinLines = filters.some((name) => 'hasThinLines' in FILTERS[name]);
  return withMats((keep) => {
    const source = hasThinLines ? thickenLines(frame, frame.cols / width, keep) : frame;
    const squashed = height < source.rows ? keep(cv.averageRows(source, height)) : source;
    const small = keep(resized(squashed, width, height));
    return { width, height, channels: 3, data: keep(small.cvtColor(cv.COLOR_BGR2RGB)).getData() };
  });
}
