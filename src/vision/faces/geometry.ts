import { areaOf, distance, meanPoint, overlap, type Point, type Rectangle } from '../../system/geometry.js';

/** Left and right as seen in the picture. */
export type Eyes = [left: Point, right: Point];

/** Where a head is in a picture. */
export interface Pose {
  /** Midway between the eyes. */
  origin: Point;
  /** Of the line through the eyes, in radians clockwise. */
  angle: number;
  /** The distance between the eyes, were the head facing the camera. */
  unit: number;
}

/** An upright square cut around a head. */
export interface Framing {
  pixels: number;
  /** Its side, in the pose's units. */
  span: number;
  /** How far down the eyes are, as a share of the side. */
  eyeLine: number;
  /** What lies past the picture's edge is black, rather than the edge repeated. */
  hasBlackMargin?: boolean;
  /** Skips pixels rather than averaging them, so that its cost does not grow with the picture. */
  isSampled?: boolean;
}

export interface Face {
  box: Rectangle;
  pose: Pose;
  /** Absent when the face could not be aligned; its pose is then a guess from its box. */
  eyes?: Eyes;
  /** Fitted to the whole face rather than the eyes, which in a turned head lie off to one side. */
  outline?: Pose;
}

export const largestFirst = (a: { box: Rectangle }, b: { box: Rectangle }): number => areaOf(b.box) - areaOf(a.box);

export const isSameFace = (a: Rectangle, b: Rectangle): boolean => overlap(a, b) >= 0.5;

/** Keeps the first of any boxes that cover the same face. */
export function distinct<Item extends { box: Rectangle }>(items: readonly Item[]): Item[] {
  const kept: Item[] = [];
  for (const item of items) if (kept.every(({ box }) => !isSameFace(box, item.box))) kept.push(item);
  return kept;
}

export function poseOfEyes([left, right]: Eyes): Pose {
  return {
    origin: meanPoint([left, right]),
    angle: Math.atan2(right.y - left.y, right.x - left.x),
    unit: distance(left, right),
  };
}

/** The picture's point that lies `across` and `down` from the pose's origin, in its units and along its axes. */
export function offsetFrom({ origin, angle, unit }: Pose, across: number, down: number): Point {
  const [cos, sin] = [Math.cos(angle) * unit, Math.sin(angle) * unit];
  return { x: origin.x + across * cos - down * sin, y: origin.y + across * sin + down * cos };
}

/** Where a point of the cut came from in the picture. */
export function uncut(pose: Pose, { pixels, span, eyeLine }: Framing, { x, y }: Point): Point {
  return offsetFrom(pose, (x / pixels - 0.5) * span, (y / pixels - eyeLine) * span);
}

/** The pose of the head inside a cut. */
export function poseWithin({ pixels, span, eyeLine }: Framing): Pose {
  return { origin: { x: pixels / 2, y: pixels * eyeLine }, angle: 0, unit: pixels / span };
}
