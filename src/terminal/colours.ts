/** Colours are packed as 0xRRGGBB. */
export type ColourMode = '24bit' | '256' | 'none';

/** Where there is no picture, or the terminal's colour is not known. */
export const NO_COLOUR = -1;

export function squaredDistance(first: number, second: number): number {
  const red = (first >> 16) - (second >> 16);
  const green = ((first >> 8) & 255) - ((second >> 8) & 255);
  const blue = (first & 255) - (second & 255);
  // `*` would make V8 check each product for overflow and for -0.
  return (Math.imul(red, red) + Math.imul(green, green) + Math.imul(blue, blue)) | 0;
}

/** `share` of the first colour, and the remainder of the second. */
export function blend(first: number, second: number, share: number): number {
  const red = (first >> 16) * share + (second >> 16) * (1 - share) + 0.5;
  const green = ((first >> 8) & 255) * share + ((second >> 8) & 255) * (1 - share) + 0.5;
  const blue = (first & 255) * share + (second & 255) * (1 - share) + 0.5;
  return (red << 16) | (green << 8) | blue;
}

export function luminance(colour: number): number {
  return ((colour >> 16) * 77 + ((colour >> 8) & 255) * 150 + (colour & 255) * 29) >> 8;
}

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const NEAREST_STEP = Uint8Array.from({ length: 256 }, (_, value) =>
  value < 48 ? 0 : value < 115 ? 1 : Math.floor((value - 35) / 40),
);

/** The colours of the 256-colour palette. The first 16 follow the user's theme, and are never used. */
export const PALETTE = Int32Array.from({ length: 256 }, (_, index) => {
  if (index < 16) return NO_COLOUR;
  if (index >= 232) return (8 + (index - 232) * 10) * 0x010101;
  const level = (divisor: number): number => CUBE_LEVELS[Math.floor((index - 16) / divisor) % 6];
  return (level(36) << 16) | (level(6) << 8) | level(1);
});

const IS_CUBE_LEVEL = Uint8Array.from({ length: 256 }, (_, level) => Number(CUBE_LEVELS.includes(level)));

export function isInPalette(colour: number): boolean {
  const blue = colour & 255;
  if (IS_CUBE_LEVEL[blue] & IS_CUBE_LEVEL[(colour >> 8) & 255] & IS_CUBE_LEVEL[(colour >> 16) & 255]) return true;
  return colour === Math.imul(blue, 0x010101) && blue % 10 === 8 && blue < 248;
}

/** The nearer of the colour cube and the grey ramp. */
export function nearestPaletteIndex(colour: number): number {
  const red = colour >> 16;
  const green = (colour >> 8) & 255;
  const blue = colour & 255;
  const cube = 16 + NEAREST_STEP[red] * 36 + NEAREST_STEP[green] * 6 + NEAREST_STEP[blue];
  const grey = 232 + Math.min(23, Math.max(0, ((red + green + blue - 9) / 30) | 0));
  return squaredDistance(colour, PALETTE[grey]) < squaredDistance(colour, PALETTE[cube]) ? grey : cube;
}
