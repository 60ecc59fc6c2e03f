import type { CellCount } from '../room.js';

/** Shows a picture file, given in base64, at the cursor: over `cells`, or else at its own size. */
export function iterm2Image(file: string, cells?: CellCount, { keepsShape = false } = {}): string {
  const fit = cells ? `;width=${cells.columns};height=${cells.rows};preserveAspectRatio=${Number(keepsShape)}` : '';
  return `\x1b]1337;File=inline=1;size=${Buffer.byteLength(file, 'base64')}${fit}:${file}\x07`;
}
