import { matFromBytes } from '../mats.js';
import { cv, type Mat } from '../opencv.js';
import { type Filter, FULL_STRENGTH } from './filter.js';

type Curve = (value: number) => number;

const KNOTS = [0, 64, 128, 192, 256];

/** The one polynomial through the five points. */
function curveThrough(outputs: number[]): Curve {
  const weight = (value: number, knot: number): number =>
    KNOTS.reduce((product, other) => (other === knot ? product : (product * (value - other)) / (knot - other)), 1);
  return (value) => KNOTS.reduce((sum, knot, index) => sum + outputs[index] * weight(value, knot), 0);
}

const raise = curveThrough([0, 70, 140, 210, 256]);
const lower = curveThrough([0, 30, 80, 120, 192]);
const same: Curve = (value) => value;

function table(...curves: [Curve, Curve, Curve]): Mat {
  const entries = Uint8ClampedArray.from({ length: 256 * 3 }, (_, index) => curves[index % 3](Math.floor(index / 3)));
  return matFromBytes(new Uint8Array(entries.buffer), 256, 1, 3);
}

function tone(bgrTable: Mat, hsvTable: Mat): Filter {
  return (frame, keep, { strength = FULL_STRENGTH }) => {
    const hsv = keep(keep(cv.lookUp(frame, bgrTable)).cvtColor(cv.COLOR_BGR2HSV));
    const toned = keep(cv.lookUp(hsv, hsvTable)).cvtColor(cv.COLOR_HSV2BGR);
    const share = strength / FULL_STRENGTH;
    return share === 1 ? toned : keep(toned).addWeighted(share, frame, 1 - share, 0);
  };
}

export const warm = tone(table(lower, same, raise), table(same, raise, same));
export const cool = tone(table(raise, same, lower), table(same, lower, same));
