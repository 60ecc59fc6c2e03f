/** A cell is thought of as this many points each way. */
export const GRID = 8;

/** A way to divide a cell in two with one glyph: a part, which is never the larger side, and the rest. */
interface Split {
  covers(x: number, y: number): boolean;
  /** The glyph whose ink is the part, and the one whose ink is the rest. Unicode lacks one of them for most eighths. */
  glyphs: [onPart: string | undefined, onRest: string | undefined];
}

const top = (count: number) => (_: number, y: number) => y < count;
const bottom = (count: number) => (_: number, y: number) => y >= GRID - count;
const left = (count: number) => (x: number) => x < count;
const right = (count: number) => (x: number) => x >= GRID - count;

/** native/cell-means.hpp follows this order. Half blocks use the first alone. */
export const SPLITS: readonly Split[] = [
  { covers: top(4), glyphs: ['▀', '▄'] },
  { covers: top(1), glyphs: ['▔', '▇'] },
  { covers: top(2), glyphs: [undefined, '▆'] },
  { covers: top(3), glyphs: [undefined, '▅'] },
  { covers: bottom(1), glyphs: ['▁', undefined] },
  { covers: bottom(2), glyphs: ['▂', undefined] },
  { covers: bottom(3), glyphs: ['▃', undefined] },
  { covers: left(4), glyphs: ['▌', '▐'] },
  { covers: left(1), glyphs: ['▏', undefined] },
  { covers: left(2), glyphs: ['▎', undefined] },
  { covers: left(3), glyphs: ['▍', undefined] },
  { covers: right(1), glyphs: ['▕', '▉'] },
  { covers: right(2), glyphs: [undefined, '▊'] },
  { covers: right(3), glyphs: [undefined, '▋'] },
  { covers: (x, y) => x < 4 && y < 4, glyphs: ['▘', '▟'] },
  { covers: (x, y) => x >= 4 && y < 4, glyphs: ['▝', '▙'] },
  { covers: (x, y) => x < 4 && y >= 4, glyphs: ['▖', '▜'] },
  { covers: (x, y) => x >= 4 && y >= 4, glyphs: ['▗', '▛'] },
  { covers: (x, y) => x < 4 === y < 4, glyphs: ['▚', '▞'] },
];

export const splitOf = (glyph: string): number => SPLITS.findIndex(({ glyphs }) => glyphs.includes(glyph));

const POINTS = Array.from({ length: GRID * GRID }, (_, point) => [point % GRID, Math.floor(point / GRID)] as const);

/** The share of a cell in which `covers` holds. */
export const shareOf = (covers: Split['covers']): number =>
  POINTS.filter(([x, y]) => covers(x, y)).length / POINTS.length;

export const SHARES = Float64Array.from(SPLITS, ({ covers }) => shareOf(covers));

/** The last byte of a block's UTF-8, since they all share the first two; 0 for none. */
export const blockCode = (glyph?: string): number => (glyph ? Buffer.from(glyph)[2] : 0);

export const INK_ON_PART = Uint8Array.from(SPLITS, ({ glyphs }) => blockCode(glyphs[0]));
export const INK_ON_REST = Uint8Array.from(SPLITS, ({ glyphs }) => blockCode(glyphs[1]));
