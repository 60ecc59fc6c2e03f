import { NO_COLOUR, squaredDistance } from '../colours.js';
import type { Packet } from './packet.js';

/** A cell that moves less than this (about 4 levels a channel) is only showing sensor noise. */
const NOISE = 100;
/** Odd, so that it meets both halves of the cells. */
const ERROR_SAMPLE_STEP = 3;
const MOST_STILL_FRAMES = 30;
const STILL_FRAMES_PER_WEIGHT = 6;

/** The picture layer of the whole screen: two pixels a cell, top then bottom, in cell order. */
export class Canvas {
  /** What the terminal should show; `NO_COLOUR` where there is text instead. */
  readonly wanted: Int32Array;
  /** What it does show, going by the bytes sent; `NO_COLOUR` where that is not a picture. */
  shown: Int32Array;
  /** What it would show after the last encoding, which may yet be thrown away. */
  draft: Int32Array;
  /** How much an error in each cell matters. */
  readonly weights: Float32Array;
  private readonly restingColours: Int32Array;
  private readonly stillFrames: Uint8Array;

  constructor(
    readonly columns: number,
    readonly rows: number,
  ) {
    this.wanted = new Int32Array(2 * columns * rows).fill(NO_COLOUR);
    this.shown = this.wanted.slice();
    this.draft = this.wanted.slice();
    this.restingColours = this.wanted.slice();
    this.weights = new Float32Array(columns * rows).fill(1);
    this.stillFrames = new Uint8Array(columns * rows);
  }

  acceptDraft(): void {
    [this.shown, this.draft] = [this.draft, this.shown];
  }

  /**
   * Call once a frame. A cell that has kept still will probably stay so, and mending it pays off over many frames.
   * This wipes the trails that motion leaves, and saves a tenth of the bytes at equal fidelity.
   */
  weigh(): void {
    const { wanted, restingColours, stillFrames, weights } = this;
    for (let cell = 0, at = 0; cell < weights.length; cell++, at += 2) {
      if (wanted[at] === NO_COLOUR) continue;
      const drift =
        squaredDistance(wanted[at], restingColours[at]) + squaredDistance(wanted[at + 1], restingColours[at + 1]);
      if (drift > NOISE) {
        restingColours[at] = wanted[at];
        restingColours[at + 1] = wanted[at + 1];
        stillFrames[cell] = 0;
      } else if (stillFrames[cell] < MOST_STILL_FRAMES) {
        stillFrames[cell]++;
      }
      weights[cell] = 1 + stillFrames[cell] / STILL_FRAMES_PER_WEIGHT;
    }
  }

  /** The draft's mean squared error a channel, sampled over the cells that it has drawn. */
  draftError(): number {
    const { wanted, draft } = this;
    let sum = 0;
    let count = 0;
    for (let at = 0; at < wanted.length; at += ERROR_SAMPLE_STEP) {
      if (wanted[at] === NO_COLOUR || draft[at] === NO_COLOUR) continue;
      sum += squaredDistance(wanted[at], draft[at]);
      count += 3;
    }
    return count === 0 ? 0 : sum / count;
  }
}

/** The squared error that a byte must remove to be worth sending, asked before each row. Infinity ends the frame. */
export type RowPrice = () => number;

export interface Encoder {
  /**
   * Appends output that takes the canvas from `shown` towards `wanted`, and records the outcome in `draft`. The
   * terminal's colours are taken to be unknown at the start.
   */
  encode(canvas: Canvas, packet: Packet, rowPrice: RowPrice): void;
}
