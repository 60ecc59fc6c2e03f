export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  width: number;
  height: number;
}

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
}

export interface Face {
  box: Box;
  pose: Pose;
  /** Absent when the face could not be aligned; its pose is then a guess from its box. */
  eyes?: Eyes;
  /** Fitted to the whole face rather than the eyes, which in a turned head lie off to one side. */
  outline?: Pose;
}

export const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
export const areaOf = (box: Box): number => box.width * box.height;
export const centreOf = (box: Box): Point => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
export const largestFirst = (a: { box: Box }, b: { box: Box }): number => areaOf(b.box) - areaOf(a.box);

export function meanPoint(points: readonly Point[]): Point {
  const mean = (axis: keyof Point): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean('x'), y: mean('y') };
}

export function scaleBox({ x, y, width, height }: Box, across: number, down = across): Box {
  return { x: x * across, y: y * down, width: width * across, height: height * down };
}

export function intersection(a: Box, b: Box): Box {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  const height = Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y);
  return { x, y, width, height };
}

/** The whole pixels of `box` that lie in a picture of this size. */
export function clipBox(box: Box, width: number, height: number): Box {
  const [x, y] = [Math.round(box.x), Math.round(box.y)];
  const rounded = { x, y, width: Math.round(box.width), height: Math.round(box.height) };
  return intersection(rounded, { x: 0, y: 0, width, height });
}

/** How much of the smaller box the other covers, from 0 to 1. */
export function overlap(a: Box, b: Box): number {
  return areaOf(intersection(a, b)) / Math.min(areaOf(a), areaOf(b));
}

/** Keeps the first of any boxes that cover the same face. */
export function distinct<Item extends { box: Box }>(items: readonly Item[]): Item[] {
  const kept: Item[] = [];
  for (const item of items) if (kept.every(({ box }) => overlap(box, item.box) < 0.5)) kept.push(item);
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
