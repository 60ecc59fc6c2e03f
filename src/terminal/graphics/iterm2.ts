import type { CellCount } from '../room.js';

/** Shows a picture file, given in base64, at the cursor. Without `cells` it keeps its own size. */
export function iterm2Image(file: string, cells?: CellCount): string {
  const stretch = cells ? `;width=${cells.columns};height=${cells.rows};preserveAspectRatio=0` : '';
  return `\x1b]1337;File=inline=1;size=${Buffer.byteLength(file, 'base64')}${stretch}:${file}\x07`;
}
