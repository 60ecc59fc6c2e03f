import type { Rectangle } from '../../system/geometry.js';
import type { CellCount } from '../room.js';

/** The protocol's limit, and a multiple of four as it requires. */
const CHUNK_LENGTH = 4096;

/** `q=2` silences the terminal's replies. */
const command = (keys: string, payload = ''): string => `\x1b_G${keys},q=2${payload && ';'}${payload}\x1b\\`;

function inChunks(keys: string, png: string): string {
  let text = '';
  for (let at = 0; at < png.length; at += CHUNK_LENGTH) {
    const more = at + CHUNK_LENGTH < png.length ? 1 : 0;
    text += command(`${at === 0 ? `f=100,${keys},` : ''}m=${more}`, png.slice(at, at + CHUNK_LENGTH));
  }
  return text;
}

/** kitty's graphics protocol. Images lie over the text until they are deleted. Each `png` is in base64. */
export const kitty = {
  /** Shows an image at the cursor, which ends on its last row. Without `cells` it keeps its own size. */
  print: (png: string, cells?: CellCount): string =>
    inChunks(cells ? `a=T,c=${cells.columns},r=${cells.rows}` : 'a=T', png),
  store: (id: number, png: string): string => inChunks(`a=t,i=${id}`, png),
  /** Stretches a part of a stored image over the cells at the cursor, which stays where it is. */
  place: (id: number, { x, y, width, height }: Rectangle, { columns, rows }: CellCount): string =>
    command(`a=p,i=${id},x=${x},y=${y},w=${width},h=${height},c=${columns},r=${rows},C=1`),
  hide: (id: number): string => command(`a=d,d=i,i=${id}`),
  delete: (id: number): string => command(`a=d,d=I,i=${id}`),
  deleteAll: (): string => command('a=d,d=A'),
};
