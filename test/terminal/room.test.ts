import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitWithin } from '../../src/system/geometry.js';
import { chooseDrawings } from '../../src/terminal/graphics.js';
import { cellsFor, roomOf } from '../../src/terminal/room.js';
import { displayFor } from '../helpers/room.js';

describe('a picture in its room', () => {
  it('keeps its shape to within 3% and a column or so, whatever the shape of a cell', () => {
    const between = (min: number, max: number) => fc.integer({ min, max });
    const property = fc.property(
      fc.record({ columns: between(12, 300), rows: between(5, 90) }),
      fc.record({ width: between(6, 12), height: between(14, 24) }),
      fc.record({ width: between(400, 900), height: between(400, 900) }),
      fc.constantFrom('half', 'blocks'),
      (area, cell, picture, graphics) => {
        const room = roomOf(area, displayFor(graphics, cell));
        const { columns, rows } = cellsFor(fitWithin(picture, room), room);
        const trueColumns = (rows * cell.height * picture.width) / picture.height / cell.width;
        expect(Math.abs(columns - trueColumns)).toBeLessThan(0.03 * trueColumns + (graphics === 'half' ? 2 : 0.7));
        expect(columns).toBeLessThanOrEqual(area.columns);
        expect(rows).toBeLessThanOrEqual(area.rows);
      },
    );
    fc.assert(property, { numRuns: 300, seed: 1 });
  });

  it('takes more columns where cells are narrow', () => {
    const cellsWith = (width: number, height: number) => {
      const room = roomOf({ columns: 120, rows: 30 }, displayFor('blocks', { width, height }));
      return cellsFor(fitWithin({ width: 640, height: 480 }, room), room);
    };
    expect([cellsWith(8, 16), cellsWith(8, 20), cellsWith(10, 16)].map(({ columns }) => columns)).toEqual([
      80, 100, 64,
    ]);
  });
});

it.each([
  ['auto', true, true, 'blocks pixels'],
  ['auto', true, false, 'blocks blocks'],
  ['auto', false, false, 'half half'],
  ['half', true, true, 'half half'],
  ['blocks', false, true, 'blocks blocks'],
  ['pixels', true, true, 'pixels pixels'],
  ['pixels', true, false, 'blocks blocks'],
] as const)(
  '%s, with fine blocks %s and pixels %s, draws video and stills in: %s',
  (graphics, fineBlocks, pixels, drawn) => {
    const { live, still } = chooseDrawings(graphics, { fineBlocks, pixels });
    expect(`${live} ${still}`).toBe(drawn);
  },
);
