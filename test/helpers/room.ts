import { chooseDrawings, type Graphics } from '../../src/terminal/graphics.js';
import { roomOf, USUAL_CELL } from '../../src/terminal/room.js';

/** A terminal with every block and no pixels. */
export const displayFor = (graphics: Graphics, cell = USUAL_CELL) => ({
  cell,
  drawings: chooseDrawings(graphics, { fineBlocks: true, pixels: false }),
});

export const roomFor = (graphics: Graphics, columns: number, rows: number) =>
  roomOf({ columns, rows }, displayFor(graphics));
