import type { Point, Size } from '../system/geometry.js';
import type { Pixels } from '../system/pixels.js';

/** Each channel is a whole number from 0 to 255. */
export interface Rgb {
  r: number;
  g: number;
  b: number;
}

export interface Rgba extends Rgb {
  a: number;
}

/** How a picture is saved. A format ignores the options that it has no use for. */
export interface ImageOptions {
  /** From 1 to 100, for JPEG, WebP and AVIF. */
  quality?: number;
  /** For WebP and AVIF, where no quality is given. Loading a lossy file sets it to false. */
  lossless?: boolean;
  /** Write PNM as text. */
  ascii?: boolean;
  /** The pixel that a cursor points with, for CUR and XPM. */
  hotspot?: Point;
  /** Pixels to the inch. */
  density?: number;
  /** What shows through in a format that has no alpha. White by default. */
  background?: Rgb;
}

/** What a picture carries besides its pixels. */
export interface Attributes {
  /** Pixels of exactly this colour are transparent. */
  mask?: Rgb;
  palette?: Rgb[];
  options?: ImageOptions;
  /** EXIF data, from its TIFF header on. */
  exif?: Uint8Array;
  /** The RGB profile that the pixels are in; sRGB where there is none. */
  iccProfile?: Uint8Array;
}

/** A picture as plain data, which is what handlers make and take. Every `Image` is one. */
export interface Bitmap extends Pixels, Attributes {}

/** What a file's headers say. The size is that of the image at `index`, after EXIF orientation. */
export interface Header extends Size {
  frames: number;
  index: number;
  /** How long each frame shows, where the file is an animation. */
  delaysMs?: number[];
}

export interface ImageInfo extends Header {
  /** The name of the handler that reads the file. */
  format: string;
}

export interface Codec {
  /** Reads the headers alone, for the image at `index` or else the default one. Leave out for one-image formats. */
  inspect?(bytes: Buffer, index?: number): Header | Promise<Header>;
  load(bytes: Buffer, index: number): Bitmap | Promise<Bitmap>;
  /** A faster way to `count` images from `index` on, in sRGB at `size`. Undefined falls back on `load`. */
  loadShrunk?(bytes: Buffer, size: Size, index: number, count: number): Promise<Pixels[] | undefined>;
  /** `extension` is the one that was asked for, or else the handler's first. Leave out for a load-only format. */
  save?(bitmap: Bitmap, options: ImageOptions, extension: string): Uint8Array | Promise<Uint8Array>;
}

export interface ImageHandler extends Codec {
  name: string;
  /** Without dots; the usual one first. */
  extensions: readonly string[];
  mimeType: string;
  /** Whether `save` stores the colour profile. */
  keepsProfile?: boolean;
  /** Whether a file that starts with `head`, which is up to 4096 bytes, is in this format. */
  recognises(head: Buffer): boolean;
}

/** A path, a file URL, the bytes of a file, or a Node or web stream of them. */
export type ImageSource = string | URL | Uint8Array | AsyncIterable<Uint8Array>;
