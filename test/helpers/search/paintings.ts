import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { seededRandom } from '../../../src/ml/learning/random.js';

const KINDS = {
  meadow: (_x: number, y: number) => (y < 0.4 ? [120, 170, 240] : [50, 150, 60]),
  bricks: (x: number, y: number) => ((y * 10) % 1 < 0.2 || (x * 5) % 1 < 0.1 ? [220, 215, 200] : [170, 60, 45]),
  night: (x: number, y: number) => ((x * 8) % 1 < 0.3 && (y * 6) % 1 < 0.3 ? [250, 220, 90] : [15, 15, 50]),
};

export type Kind = keyof typeof KINDS;

/** A made-up scene. Each seed shifts it and gives it its own grain. */
export function paint(kind: Kind, seed: number, width = 160, height = 120) {
  const random = seededRandom(seed);
  const [right, down] = [random() / 10, random() / 10];
  const data = new Uint8ClampedArray(width * height * 3);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const grain = Math.floor(random() * 9) - 4;
    const colour = KINDS[kind]((pixel % width) / width + right, pixel / width / height + down);
    for (const channel of [0, 1, 2]) data[3 * pixel + channel] = colour[channel] + grain;
  }
  return sharp(data, { raw: { width, height, channels: 3 } });
}

/** Fills `folder/<kind>/` with `count` pictures of each kind. */
export async function paintFolders(folder: string, kinds: Kind[], count: number) {
  for (const [index, kind] of kinds.entries()) {
    mkdirSync(join(folder, kind), { recursive: true });
    for (let number = 0; number < count; number++) {
      const picture = await paint(kind, 1000 * (index + 1) + number)
        .png()
        .toBuffer();
      writeFileSync(join(folder, kind, `${number}.png`), picture);
    }
  }
  return folder;
}
