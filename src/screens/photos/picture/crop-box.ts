import { clamp } from 'es-toolkit';
import type { Point, Rectangle } from '../../../system/geometry.js';
import type { RgbPixels } from '../../../system/pixels.js';
import type { Caption } from '../../../terminal/picture.js';

// About two columns a step in an 80-column window, so that every press shows.
const STEPS_ACROSS = 40;
const DIMMED = 0.3;

/** An area being chosen, in the picture's pixels. */
export interface CropBox {
  area: Rectangle;
  /** The one that the arrows move. */
  corner: 'top-left' | 'bottom-right';
}

/** Moves the corner a step, keeping it within `visible` and on its own side of the other. */
export function moveCorner({ area, corner }: CropBox, direction: Point, visible: Rectangle): CropBox {
  const step = Math.max(1, Math.round(Math.max(visible.width, visible.height) / STEPS_ACROSS));
  const move = (axis: 'x' | 'y', side: 'width' | 'height'): [start: number, length: number] => {
    const [start, end, change] = [area[axis], area[axis] + area[side], direction[axis] * step];
    // A window that shrinks can leave the whole box out of sight.
    const longest = Math.max(1, visible[axis] + visible[side] - start);
    if (corner === 'bottom-right') return [start, clamp(area[side] + change, 1, longest)];
    const moved = clamp(start + change, visible[axis], end - 1);
    return [moved, end - moved];
  };
  const [[x, width], [y, height]] = [move('x', 'width'), move('y', 'height')];
  return { corner, area: { x, y, width, height } };
}

/** `picture`, which shows `visible`, dimmed outside the box and with a mark on the corner that moves. */
export function drawCropBox(picture: RgbPixels, visible: Rectangle, { area, corner }: CropBox): [RgbPixels, Caption[]] {
  const [left, right] = [area.x, area.x + area.width].map((x) => ((x - visible.x) * picture.width) / visible.width);
  const [top, bottom] = [area.y, area.y + area.height].map((y) => ((y - visible.y) * picture.height) / visible.height);
  const { width, height } = picture;
  const data = new Uint8Array(picture.data.length);
  for (let at = 0; at < data.length; at++) data[at] = picture.data[at] * DIMMED;
  const [first, end] = [left, right].map((x) => clamp(Math.round(x), 0, width));
  for (let y = Math.max(0, Math.round(top)); y < Math.min(height, Math.round(bottom)); y++) {
    data.set(picture.data.subarray(3 * (y * width + first), 3 * (y * width + end)), 3 * (y * width + first));
  }
  const mark = corner === 'top-left' ? { x: left, y: top, text: '┌' } : { x: right - 1, y: bottom - 1, text: '┘' };
  return [{ ...picture, data }, [{ ...mark, emphasis: 'strong' }]];
}
