import type { Rectangle, Size } from '../../system/geometry.js';
import type { RgbPixels } from '../../system/pixels.js';
import type { Area } from '../picture.js';

export type CellTest = (column: number, row: number) => boolean;

export const cellCountOf = ({ columns, rows }: Area): number => columns * rows;

export function forEachCell(area: Area, visit: (column: number, row: number) => void): void {
  for (let row = area.top; row < area.top + area.rows; row++) {
    for (let column = area.left; column < area.left + area.columns; column++) visit(column, row);
  }
}

/** The pixels under `part`, of an image of `size` that is stretched over `whole`. There is always at least one. */
export function regionOf(part: Area, whole: Area, size: Size): Rectangle {
  const span = (start: number, count: number, cells: number, pixels: number): [number, number] => {
    const first = Math.min(pixels - 1, Math.round((start * pixels) / cells));
    return [first, Math.max(1, Math.round(((start + count) * pixels) / cells) - first)];
  };
  const [x, width] = span(part.left - whole.left, part.columns, whole.columns, size.width);
  const [y, height] = span(part.top - whole.top, part.rows, whole.rows, size.height);
  return { x, y, width, height };
}

/** The cells of `area` that pass the test, as few rectangles: runs along each row, joined to equal runs above. */
export function rectanglesOf(area: Area, includes: CellTest): Area[] {
  const rectangles: Area[] = [];
  const end = area.left + area.columns;
  for (let row = area.top; row < area.top + area.rows; row++) {
    for (let column = area.left; column < end; column++) {
      const left = column;
      while (column < end && includes(column, row)) column++;
      const columns = column - left;
      if (columns === 0) continue;
      const above = rectangles.find((it) => it.left === left && it.columns === columns && it.top + it.rows === row);
      if (above) above.rows++;
      else rectangles.push({ left, top: row, columns, rows: 1 });
    }
  }
  return rectangles;
}

/** Tells in which cells two pictures of one size differ, when they are stretched over `area`. */
export function differencesBetween(first: RgbPixels, second: RgbPixels, area: Area): CellTest {
  return (left, top) => {
    const { x, y, width, height } = regionOf({ left, top, columns: 1, rows: 1 }, area, first);
    for (let row = y; row < y + height; row++) {
      const start = 3 * (row * first.width + x);
      for (let at = start; at < start + 3 * width; at++) if (first.data[at] !== second.data[at]) return true;
    }
    return false;
  };
}
