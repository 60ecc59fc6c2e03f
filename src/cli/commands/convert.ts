import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import type { Edit } from '../../editing/edits.js';
import * as notation from '../../editing/notation.js';
import { MAX_PIXELS } from '../../image/limits.js';
import type { SaveOptions } from '../../image/save.js';
import { filterOptionsFrom } from '../../settings/camera-options.js';
import { UsageError } from '../../system/errors.js';
import { safeText } from '../../system/safe-text.js';
import { FILTER_NAMES, parseFilters } from '../../vision/filters/catalogue.js';
import { addFlags, type Flag, FORCE_FLAG, INDEX_FLAG, STRENGTH_FLAG, wholeNumber } from '../flags.js';
import { loadSettings, remark } from '../output.js';
import { checkPictureName, confirmOverwrite } from '../overwrite.js';
import { openArgument } from '../picture-argument.js';

interface ConvertOptions extends SaveOptions {
  index?: number;
  interpolate: boolean;
  strength?: number;
  strip?: boolean;
  force?: boolean;
}

const FLAGS: Flag[] = [
  INDEX_FLAG,
  { usage: '--type <format>', help: 'save as this format or MIME type, whatever the extension' },
  { usage: '--quality <1-100>', help: 'for JPEG, WebP and AVIF', parse: wholeNumber(1, 100) },
  { usage: '--lossless', help: 'for WebP and AVIF' },
  { usage: '--ascii', help: 'write PNM as text' },
  { usage: '--hotspot <x,y>', help: "a cursor's pointing pixel", parse: notation.parsePoint },
  { usage: '--strip', help: 'leave out EXIF data and the colour profile' },
  { usage: '--no-interpolate', help: 'rotate and resize without mixing pixels' },
  STRENGTH_FLAG,
  FORCE_FLAG,
];

const OPERATIONS: [usage: string, help: string, read: (text: string) => Edit][] = [
  [
    '--rotate <degrees>',
    'turn clockwise; DEGREES@X,Y turns about a point and keeps the canvas',
    (text) => ({ kind: 'rotate', ...notation.parseRotation(text) }),
  ],
  ['--mirror', 'swap left and right', () => ({ kind: 'mirror', direction: 'horizontal' })],
  ['--flip', 'swap top and bottom', () => ({ kind: 'mirror', direction: 'vertical' })],
  ['--crop <WxH+X+Y>', 'keep an area', (text) => ({ kind: 'crop', area: notation.parseArea(text) })],
  [
    '--resize <size>',
    'scale to exactly WxH, or keep the shape with Wx, xH or N%',
    (text) => ({ kind: 'resize', size: notation.parseNewSize(text) }),
  ],
  [
    '--aspect-fill <pixels>',
    'scale the longer side to this length',
    (text) => ({ kind: 'aspect-fill', length: notation.parseWholeNumber(text, 1, MAX_PIXELS) }),
  ],
  ['--filter <names>', FILTER_NAMES.join(', '), (text) => ({ kind: 'filter', names: parseFilters(text) })],
  ['--blur <radius>', 'box blur', (text) => ({ kind: 'blur', radius: notation.parseWholeNumber(text, 1, 500) })],
  ['--greyscale', 'remove the colour', () => ({ kind: 'greyscale' })],
  ['--replace <from:to>', 'replace one colour', (text) => ({ kind: 'replace', ...notation.parseReplacement(text) })],
  [
    '--monochrome <colour>',
    'make this colour white and the rest black',
    (text) => ({ kind: 'monochrome', colour: notation.parseColour(text) }),
  ],
  ['--mask <colour>', 'make this colour transparent', (text) => ({ kind: 'mask', colour: notation.parseColour(text) })],
  ['--mask-from <file>', 'make transparent where this picture is black', (path) => ({ kind: 'mask-from', path })],
  [
    '--flatten <colour>',
    'replace transparency by this colour',
    (text) => ({ kind: 'flatten', colour: notation.parseColour(text) }),
  ],
];

function isSameFile(one: string, other: string): boolean {
  if (!existsSync(one) || !existsSync(other)) return false;
  const [first, second] = [statSync(one), statSync(other)];
  return first.dev === second.dev && first.ino === second.ino;
}

async function convert(input: string, output: string, edits: Edit[], options: ConvertOptions): Promise<void> {
  const [{ Image }, { applyEdit }, { readyToSave }] = await Promise.all([
    import('../../image/image.js'),
    import('../../editing/edits.js'),
    import('../../editing/ready-to-save.js'),
  ]);
  const { index, interpolate, strength, strip, force, type, quality, lossless, ascii, hotspot } = options;
  if (output === '-' && (!type || process.stdout.isTTY)) {
    throw new UsageError('To write to standard output, give --type and redirect it.');
  }
  await checkPictureName(output, type);

  const file = await openArgument(input, index);
  const dropsImages = file.info.frames > 1 && index === undefined;
  const held = `${safeText(input)} holds ${file.info.frames} images`;
  if (dropsImages && isSameFile(input, output)) {
    throw new Error(`${held}, and saving over it would keep only one. Choose another name, or give --index.`);
  }
  if (!force) await confirmOverwrite(output);
  const usesFilter = edits.some(({ kind }) => kind === 'filter');
  if (usesFilter) await (await import('../../setup/addon.js')).ensureAddon();
  const shared = { interpolate, ...(usesFilter && filterOptionsFrom(loadSettings({ strength }))) };

  let image = new Image(await file.load());
  for (const edit of edits) image = await applyEdit(image, { ...edit, ...shared });
  image = strip ? await image.toSrgb() : await readyToSave(image, output, { type });
  if (strip) image.exif = undefined;
  const saveOptions = { type, quality, lossless, ascii, hotspot };
  if (output === '-' && type) process.stdout.write(await image.toBuffer(type, saveOptions));
  else await image.save(output, saveOptions);
  if (dropsImages) remark(`${held}; image ${file.info.index} was converted. --index chooses another.`);
}

export function registerConvert(program: Command): void {
  const edits: Edit[] = [];
  const command = addFlags(program.command('convert'), ...FLAGS)
    .description('convert and edit a picture')
    .argument('<in>', 'a picture in any format, or - for standard input')
    .argument('<out>', 'its extension chooses the format; - is standard output')
    .action((input: string, output: string, options: ConvertOptions) => convert(input, output, edits, options));
  const operations = OPERATIONS.map(
    ([usage, help, read]): Flag => ({ usage, help, parse: (text) => edits.push(read(text)) }),
  );
  addFlags(command.optionsGroup('Operations, applied in the order given:'), ...operations);
}
