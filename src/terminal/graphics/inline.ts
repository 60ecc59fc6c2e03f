import type { Pixels } from '../../system/pixels.js';
import type { Capabilities } from '../detection/capabilities.js';
import { USUAL_CELL } from '../room.js';
import { iterm2Image } from './iterm2.js';
import { kitty } from './kitty.js';
import { encodePng } from './png.js';

/** An exact picture at the cursor, in kitty's or iTerm2's protocol, with its transparency. */
export function inlineImage(pixels: Pixels, protocol: 'kitty' | 'iterm2', { name, cellPixels }: Capabilities): string {
  const png = encodePng(pixels, 1).toString('base64');
  const cell = cellPixels ?? USUAL_CELL;
  const [columns, rows] = [Math.ceil(pixels.width / cell.width), Math.ceil(pixels.height / cell.height)];
  // One to one is sharpest, but iTerm2 may count its cells in points where it counts pictures in a Retina screen's pixels.
  const isOneToOne = cellPixels && !name?.startsWith('iTerm2');
  if (protocol === 'kitty') return kitty.print(png, isOneToOne ? undefined : { columns, rows });
  return iterm2Image(png, isOneToOne ? undefined : { columns, rows }, { keepsShape: true });
}
