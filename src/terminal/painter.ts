import type { Canvas, Encoder } from './canvas.js';
import type { ColourMode } from './colours.js';
import { HalfBlockEncoder } from './half-blocks.js';
import type { Packet } from './packet.js';
import { ShadeEncoder } from './shades.js';

// Prices are in squared error a byte. At the lowest, one level in one channel is worth any number of bytes.
const EXACT_PRICE = 0.001;
const HIGHEST_PRICE = 20_000;
/** At the default quality: below this we would chase sensor noise, and above it moving parts would smear. */
const QUALITY_PRICES = { lowest: 3, highest: 40 };
const DEFAULT_QUALITY_DB = 40;
/** With few colours the error never reaches the goal, so the price only has to stop flicker. */
const FEW_COLOURS_PRICE = 25;
const OVERSHOOT = 1.2;
const MOST_TRIES = 4;

export interface PaintStyle {
  colours: ColourMode;
  isBackgroundLight: boolean;
  qualityDb: number;
}

const clamp = (value: number, lowest: number, highest: number): number => Math.min(highest, Math.max(lowest, value));

/** Sets the encoder's price: as high as the quality goal allows, and higher where the byte budget demands. */
export class Painter {
  private readonly encoder: Encoder;
  private qualityPrice: number;
  private budgetPrice = 0;

  constructor(private readonly style: PaintStyle) {
    const { colours, isBackgroundLight } = style;
    this.encoder = colours === 'none' ? new ShadeEncoder(isBackgroundLight) : new HalfBlockEncoder(colours === '256');
    this.qualityPrice = colours === '24bit' ? QUALITY_PRICES.lowest : FEW_COLOURS_PRICE;
  }

  /** Appends a frame of about `budget` bytes at most. */
  paint(canvas: Canvas, packet: Packet, budget: number): void {
    canvas.weigh();
    const start = packet.length;
    let price = Math.max(this.qualityPrice, this.budgetPrice);
    let share = 0;
    for (let tries = 1; ; tries++) {
      packet.rewind(start);
      this.encoder.encode(canvas, packet, price, Infinity);
      share = (packet.length - start) / budget;
      if (share <= OVERSHOOT || tries === MOST_TRIES || price === HIGHEST_PRICE) break;
      // Bytes fall roughly with the square root of the price.
      price = Math.min(HIGHEST_PRICE, price * share ** 2);
    }
    this.budgetPrice = Math.min(HIGHEST_PRICE, price * Math.max(0.4, share ** 0.7));
    if (this.style.colours === '24bit') this.steerQuality(canvas.draftError());
    canvas.acceptDraft();
  }

  /** Appends the next step towards the exact picture, for one that has stopped changing. True once it is exact. */
  settle(canvas: Canvas, packet: Packet, budget: number): boolean {
    if (this.budgetPrice > QUALITY_PRICES.highest) {
      // On a slow link, sharpen everywhere before finishing from the top down.
      this.paint(canvas, packet, budget);
      return false;
    }
    const byteLimit = packet.length + budget;
    this.encoder.encode(canvas, packet, EXACT_PRICE, byteLimit);
    canvas.acceptDraft();
    return packet.length < byteLimit;
  }

  private steerQuality(error: number): void {
    const goal = 255 ** 2 / 10 ** (this.style.qualityDb / 10);
    const scale = 10 ** ((DEFAULT_QUALITY_DB - this.style.qualityDb) / 10);
    const price = this.qualityPrice * Math.min(2, Math.sqrt(goal / error));
    this.qualityPrice = clamp(price, QUALITY_PRICES.lowest * scale, QUALITY_PRICES.highest * scale);
  }
}
