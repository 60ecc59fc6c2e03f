import { type Random, randomVector } from '../../src/ml/learning/random.js';
import { centreOf, type Rectangle } from '../../src/system/geometry.js';
import { matFromBytes, withMats } from '../../src/vision/mats.js';
import { cv, type Mat } from '../../src/vision/opencv.js';

/** A pixel's new level, from its old one and its place in face widths and heights from the middle of the face. */
type Lighting = (level: number, across: number, down: number) => number;

const isOnPerson = (across: number, down: number): boolean =>
  Math.hypot(across, down + 0.1) < 0.75 || (down > 0.6 && Math.abs(across) < 1.3);

/** Poor light, each with the spread of its sensor noise in grey levels. */
export const LIGHTINGS = {
  dim: { noise: 0, light: (level) => 0.15 * level },
  'very dim': { noise: 1, light: (level) => 0.07 * level },
  'dim and noisy': { noise: 5, light: (level) => 0.15 * level },
  backlit: { noise: 2, light: (level, across, down) => (isOnPerson(across, down) ? 0.18 * level : 200 + level / 3) },
  'backlit with glare': {
    noise: 2,
    light: (level, across, down) => (isOnPerson(across, down) ? 65 + 0.18 * level : 250),
  },
  'lit from one side': { noise: 2, light: (level, across) => level * (0.06 + 0.8 / (1 + Math.exp(-8 * across))) },
} satisfies Record<string, { noise: number; light: Lighting }>;

export type LightingName = keyof typeof LIGHTINGS;

/** A copy of the picture in poor light, as a camera's JPEG would hold it. */
export function relit(picture: Mat, face: Rectangle, name: LightingName, random: Random): Mat {
  const { noise, light }: { noise: number; light: Lighting } = LIGHTINGS[name];
  const { cols, rows } = picture;
  const middle = centreOf(face);
  const source = picture.getData();
  // Of a prime length, so that it makes no pattern down the rows.
  const grain = randomVector(20_011, noise * Math.sqrt(3), random);
  const levels = new Uint8ClampedArray(source.length);
  for (let at = 0; at < levels.length; at++) {
    const [x, y] = [Math.floor(at / 3) % cols, Math.floor(at / 3 / cols)];
    levels[at] =
      light(source[at], (x - middle.x) / face.width, (y - middle.y) / face.height) + grain[at % grain.length];
  }
  return withMats((keep) =>
    cv.imdecode(cv.imencode('.jpg', keep(matFromBytes(new Uint8Array(levels.buffer), cols, rows, 3)))),
  );
}
