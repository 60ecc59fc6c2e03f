export const GRAPHICS = ['auto', 'half', 'blocks', 'pixels'] as const;

/** How the user wants pictures drawn. */
export type Graphics = (typeof GRAPHICS)[number];

/** How one is drawn: in half blocks, in quadrant and eighth blocks too, or as the terminal's own pixels. */
export type Drawing = Exclude<Graphics, 'auto'>;

export interface Drawings {
  live: Drawing;
  still: Drawing;
  /** What the cells hold, which is all that shows until any pixels arrive. */
  cells: Exclude<Drawing, 'pixels'>;
}

/** `auto` trusts only what the terminal is known to have. Blocks that are asked for by name are drawn regardless. */
export function chooseDrawings(graphics: Graphics, has: { fineBlocks: boolean; pixels: boolean }): Drawings {
  const cells = graphics === 'blocks' || (graphics !== 'half' && has.fineBlocks) ? 'blocks' : 'half';
  const finest = has.pixels ? 'pixels' : cells;
  return {
    live: graphics === 'pixels' ? finest : cells,
    still: graphics === 'pixels' || graphics === 'auto' ? finest : cells,
    cells,
  };
}
