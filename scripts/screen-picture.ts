import type { IBufferCell, Terminal } from '@xterm/headless';
import sharp from 'sharp';
import { PALETTE } from '../src/terminal/colours.js';

const CELL = { width: 9, height: 18 };
const MARGIN = 10;
const THEMES = {
  dark: { ink: 'd8dee9', paper: '16181d', named: '16181d e06c75 98c379 e5c07b 61afef c678dd 56b6c2 d8dee9'.split(' ') },
  light: {
    ink: '24292f',
    paper: 'ffffff',
    named: '24292f cf222e 116329 c4a000 0969da 8250df 1b7c83 bbbbbb'.split(' '),
  },
};
/** The top and the height, in half cells, of the ink of each block. */
const BLOCKS: Record<string, [number, number]> = { '▀': [0, 1], '▄': [1, 1], '█': [0, 2] };

type Theme = (typeof THEMES)['dark'];

function colourOf(value: number, isRgb: boolean, fallback: string, theme: Theme): string {
  if (value < 0) return fallback;
  if (!isRgb && value < 16) return theme.named[value % 8];
  return (isRgb ? value : PALETTE[value]).toString(16).padStart(6, '0');
}

function drawCell(cell: IBufferCell, x: number, y: number, theme: Theme): { boxes: string; text: string } {
  const colours = [
    colourOf(cell.getFgColor(), Boolean(cell.isFgRGB()), theme.ink, theme),
    colourOf(cell.getBgColor(), Boolean(cell.isBgRGB()), theme.paper, theme),
  ];
  const [ink, paper] = cell.isInverse() ? colours.reverse() : colours;
  const box = (colour: string, [top, halves]: [number, number]): string =>
    `<rect x="${x}" y="${y + (top * CELL.height) / 2}" width="${CELL.width}" height="${(halves * CELL.height) / 2}" fill="#${colour}"/>`;
  const glyph = cell.getChars().trim();
  const boxes = box(paper, [0, 2]) + (BLOCKS[glyph] ? box(ink, BLOCKS[glyph]) : '');
  if (!glyph || BLOCKS[glyph]) return { boxes, text: '' };
  const style = `fill="#${ink}" opacity="${cell.isDim() ? 0.55 : 1}" font-weight="${cell.isBold() ? 700 : 400}"`;
  return { boxes, text: `<text x="${x}" y="${y + 14}" ${style}>&#${glyph.codePointAt(0)};</text>` };
}

/** Draws what a terminal emulator shows into a PNG file. */
export async function saveScreenPicture(
  terminal: Terminal,
  path: string,
  themeName: keyof typeof THEMES = 'dark',
): Promise<void> {
  const theme = THEMES[themeName];
  const cells = Array.from({ length: terminal.rows * terminal.cols }, (_, index) => {
    const [column, row] = [index % terminal.cols, Math.floor(index / terminal.cols)];
    const cell = terminal.buffer.active.getLine(row)?.getCell(column);
    return cell ? [drawCell(cell, MARGIN + column * CELL.width, MARGIN + row * CELL.height, theme)] : [];
  }).flat();
  const size = `width="${terminal.cols * CELL.width + 2 * MARGIN}" height="${terminal.rows * CELL.height + 2 * MARGIN}"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono, monospace" font-size="15">
    <rect ${size} fill="#${theme.paper}"/>${cells.map(({ boxes }) => boxes).join('')}${cells.map(({ text }) => text).join('')}</svg>`;
  await sharp(Buffer.from(svg)).png({ compressionLevel: 9 }).toFile(path);
}
