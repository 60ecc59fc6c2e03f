import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nearestPaletteIndex, PALETTE, squaredDistance } from '../../src/terminal/colours.js';
import { Canvas } from '../../src/terminal/encoding/canvas.js';
import { Packet } from '../../src/terminal/encoding/packet.js';
import { Painter } from '../../src/terminal/encoding/painter.js';
import { EmulatedScreen } from '../helpers/screen.js';

const painterFor = (colours: '24bit' | '256' | 'none', isBackgroundLight = false) =>
  new Painter({ colours, isBackgroundLight, qualityDb: 40 });

function readBack(screen: EmulatedScreen, { columns, shown }: Canvas) {
  return Int32Array.from(shown, (_, at) =>
    screen.pixel((at >> 1) % columns, 2 * Math.floor((at >> 1) / columns) + (at & 1)),
  );
}

/** Patches of noisy colour, so that the encoder meets flat areas, edges and small changes alike. */
const patch = fc.record({ start: fc.nat(), length: fc.nat(120), colour: fc.nat(0xffffff), noise: fc.nat(15) });
const film = fc.record({
  columns: fc.integer({ min: 2, max: 24 }),
  rows: fc.integer({ min: 1, max: 8 }),
  colours: fc.constantFrom('24bit' as const, '256' as const),
  holes: fc.array(fc.nat(), { maxLength: 6 }),
  frames: fc.array(
    fc.record({ patches: fc.array(patch, { maxLength: 6 }), budget: fc.integer({ min: 50, max: 5000 }) }),
    {
      minLength: 1,
      maxLength: 6,
    },
  ),
});

describe('the half-block encoder', () => {
  it('leaves the terminal showing what it believes, and settles on the exact picture', async () => {
    const property = fc.asyncProperty(film, async ({ columns, rows, colours, holes, frames }) => {
      const [canvas, screen, painter] = [
        new Canvas(columns, rows),
        new EmulatedScreen(columns, rows),
        painterFor(colours),
      ];
      await screen.write('\x1b[?7l');
      const { wanted } = canvas;
      wanted.fill(0x808080);
      const send = async (draw: (packet: Packet) => unknown) => {
        const packet = new Packet();
        const result = draw(packet);
        await screen.write(packet.view());
        expect(readBack(screen, canvas)).toEqual(canvas.shown);
        return result;
      };
      for (const { patches, budget } of frames) {
        for (const { start, length, colour, noise } of patches) {
          for (let at = start; at < start + length; at++)
            wanted[at % wanted.length] = colour ^ (((at * 7) % (noise + 1)) * 0x010101);
        }
        for (const cell of holes.map((hole) => hole % (columns * rows))) wanted.fill(-1, 2 * cell, 2 * cell + 2);
        await send((packet) => painter.paint(canvas, packet, budget));
      }
      for (let step = 0; !(await send((packet) => painter.settle(canvas, packet, 600))); step++)
        expect(step).toBeLessThan(60);

      const errorOf = (colour: number, at: number) => squaredDistance(colour, wanted[at]);
      const best = wanted.map((colour) =>
        colours === '256' && colour >= 0 ? PALETTE[nearestPaletteIndex(colour)] : colour,
      );
      const total = (pixels: Int32Array) => pixels.reduce((sum, colour, at) => sum + errorOf(colour, at), 0);
      if (colours === '24bit') expect(canvas.shown).toEqual(wanted);
      else expect(total(canvas.shown)).toBeLessThanOrEqual(total(best) * 1.05);
    });
    await fc.assert(property, { numRuns: 80 });
  });

  it('sends nothing for sensor noise, or for a picture that has not changed', () => {
    const [canvas, painter, packet] = [new Canvas(40, 10), painterFor('24bit'), new Packet()];
    const scene = canvas.wanted.map((_, at) => 0x404040 + ((at * 0x030507) & 0x7f7f7f));
    canvas.wanted.set(scene);
    expect(painter.settle(canvas, packet, 1e6)).toBe(true);
    packet.rewind();
    painter.settle(canvas, packet, 1e6);
    canvas.wanted.set(scene.map((colour, at) => colour + (at % 3) * 0x010101 - 0x010101));
    painter.paint(canvas, packet, 1e6);
    expect(packet.length).toBe(0);
  });

  it('spends about a byte a cell on a flat colour', () => {
    const [canvas, packet] = [new Canvas(80, 20), new Packet()];
    canvas.wanted.fill(0x123456);
    painterFor('24bit').paint(canvas, packet, 1e6);
    expect(packet.length).toBeLessThan(80 * 20 * 1.15);
  });

  it('sends no 24-bit code, and none of the 16 theme colours, in 256 colours', () => {
    const [canvas, packet] = [new Canvas(40, 10), new Packet()];
    canvas.wanted.set(canvas.wanted.map((_, at) => (at * 0x1f2f3f) & 0xffffff));
    painterFor('256').paint(canvas, packet, 1e6);
    expect(packet.view().toString()).toMatch(/48;5;\d+/);
    expect(packet.view().toString()).not.toMatch(/[[;][34]8;2;|8;5;(\d|1[0-5])[;m]/);
  });

  it.each([
    [false, ' ░▒▓█'],
    [true, '█▓▒░ '],
  ])('draws shades without colour (light background: %s)', async (isLight, expected) => {
    const [canvas, packet, screen] = [new Canvas(5, 1), new Packet(), new EmulatedScreen(6, 1)];
    canvas.wanted.set([0, 64, 128, 191, 255].flatMap((level) => [level * 0x010101, level * 0x010101]));
    painterFor('none', isLight).paint(canvas, packet, 1e6);
    await screen.write(packet.view());
    expect(screen.lines()[0].padEnd(5)).toBe(expected);
    expect(screen.picture()).toBeUndefined();
  });
});
