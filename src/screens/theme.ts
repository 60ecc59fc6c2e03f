import type { Background } from '../terminal/detection/capabilities.js';

/** The colours of text, by what they mean. Views use no others, so that `suitBackground` can keep them readable. */
export const THEME = { accent: 'cyan', success: 'green', warning: 'magenta', error: 'red' } as const;

/**
 * Palette colours to stand for the theme's, by SGR code. xterm's cyan on white has a contrast of 2.0; those for a light
 * background have 6.4 or more on white, and those for an unknown one 3.8 or more on both white and black.
 */
const STAND_INS: Record<string, Record<Exclude<Background, 'dark'>, number>> = {
  36: { light: 25, unknown: 31 },
  32: { light: 22, unknown: 28 },
  35: { light: 90, unknown: 164 },
  31: { light: 124, unknown: 160 },
};

/** A dark terminal keeps its own shades of the theme's colours, which its user has chosen. */
export function suitBackground(text: string, background: Background): string {
  if (background === 'dark') return text;
  return text.replace(/\x1b\[(3[1256])m/g, (_, code: string) => `\x1b[38;5;${STAND_INS[code][background]}m`);
}
