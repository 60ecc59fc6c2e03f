import stringWidth from 'string-width';

/** One cell of text. The right half of a wide character has an empty glyph. */
export interface Cell {
  glyph: string;
  /** SGR parameters, such as `1;36`; empty for plain text. */
  style: string;
}

/** An unstyled space, through which a picture shows. */
export const BLANK: Cell = { glyph: ' ', style: '' };

const TOKEN = /\x1b\[([\d;]*)m|\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|([^\p{Cc}]+)/gu;
/** Latin, arrows, lines and blocks: one cell in every terminal, and no need for the slow segmenter. */
const PLAIN = /^[ -~\u00a1-\u00ac\u00ae-\u024f\u2010-\u2027\u2190-\u2193\u2500-\u259f\u25cb\u25cf]*$/;
let segmenter: Intl.Segmenter | undefined;

/** Terminals disagree on the width of anything else, so the cursor cannot be trusted after it. */
export function hasCertainWidth(glyph: string): boolean {
  return PLAIN.test(glyph);
}

/** The attributes in force, by the code that switches each off. */
type Attributes = Map<number, string>;

function applyStyle(attributes: Attributes, parameters: string): void {
  const codes = parameters.split(';').map(Number);
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    const isBackground = (code >= 40 && code <= 48) || code >= 100;
    if (code === 0) attributes.clear();
    else if (code < 10) attributes.set(Math.max(22, code + 20), String(code));
    else if (code < 30 || code === 39 || code === 49) attributes.delete(code);
    else {
      const extension = code === 38 || code === 48 ? codes.splice(0, codes[0] === 5 ? 2 : 4) : [];
      attributes.set(isBackground ? 49 : 39, [code, ...extension].join(';'));
    }
  }
}

function pushText(cells: Cell[], text: string, style: string, isStyled: boolean): void {
  if (PLAIN.test(text)) {
    for (const glyph of text) cells.push(glyph === ' ' && !isStyled ? BLANK : { glyph, style });
    return;
  }
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text)) {
    const width = stringWidth(segment);
    if (width > 0) cells.push(segment === ' ' && !isStyled ? BLANK : { glyph: segment, style });
    if (width > 1) cells.push({ glyph: '', style });
  }
}

/** Reads one line of styled text. Only styles survive: no other escape sequence or control reaches the terminal. */
export function parseCells(line: string, withColour: boolean): Cell[] {
  const cells: Cell[] = [];
  const attributes: Attributes = new Map();
  for (const [, parameters, text] of line.matchAll(TOKEN)) {
    if (parameters !== undefined) applyStyle(attributes, parameters);
    if (text === undefined) continue;
    const styles = [...attributes].filter(([offCode]) => withColour || offCode < 30).map(([, style]) => style);
    pushText(cells, text, styles.join(';'), attributes.size > 0);
  }
  return cells;
}
