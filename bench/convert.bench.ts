// Peak memory and processor time of `convert` on generated JPEGs, beside ImageMagick. GNU time measures both.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import sharp from 'sharp';
import { findProgram } from '../src/setup/programs.js';
import { dataFolder, packagePath } from '../src/system/paths.js';
import { report } from './figures.js';
import { makePhoto, PHOTO } from './photo.js';

const LARGE = { width: 12_000, height: 10_000 };
const MAGICK = findProgram('magick') ?? findProgram('convert') ?? 'convert';
const JOBS = [
  { name: 'to JPEG', output: 'out.jpg', ours: [], theirs: ['-quality', '90'] },
  { name: 'turned, to JPEG', output: 'out.jpg', ours: ['--rotate', '90'], theirs: ['-rotate', '90', '-quality', '90'] },
];

type Cost = { bytes: number; seconds: number } | { failure: string };

function measure(...command: string[]): Cost {
  const { status, stderr, error } = spawnSync('time', ['-f', '%M %U %S', ...command], { encoding: 'utf8' });
  if (error) throw new Error('This needs GNU time: sudo apt install time');
  const lines = stderr.trim().split('\n');
  const [kilobytes, user, system] = lines[lines.length - 1].split(' ').map(Number);
  // ImageMagick can give up with a message and still exit with 0.
  return status === 0 && lines.length === 1
    ? { bytes: kilobytes * 1024, seconds: user + system }
    : { failure: lines[0] };
}

const convert = (...args: string[]): Cost =>
  measure(process.execPath, packagePath('bin/halflight.js'), 'convert', ...args);

const at = (name: string): string => join(dataFolder(), name);
await makePhoto(at('12.jpg'), 0);
await sharp(at('12.jpg')).resize(8).toFile(at('tiny.jpg'));
await sharp(at('12.jpg'))
  .extend({ right: LARGE.width - PHOTO.width, bottom: LARGE.height - PHOTO.height, extendWith: 'repeat' })
  .jpeg({ quality: 92, optimiseCoding: false })
  .toFile(at('120.jpg'));

const idle = { ours: convert(at('tiny.jpg'), at('out.jpg')), theirs: measure(MAGICK, at('tiny.jpg'), at('out.jpg')) };

function describe(cost: Cost, floor: Cost, pixels: number): string {
  if ('failure' in cost) return `failed: ${cost.failure}`;
  const perPixel = (bytes: number): string => (bytes / pixels).toFixed(1);
  const added = cost.bytes - ('bytes' in floor ? floor.bytes : 0);
  const memory = `${(cost.bytes / 1e6).toFixed(0)} MB, ${perPixel(cost.bytes)} bytes a pixel`;
  return `${memory} (${perPixel(added)} above an 8-pixel picture's), ${cost.seconds.toFixed(1)} s`;
}

for (const megapixels of [12, 120]) {
  const [input, pixels] = [at(`${megapixels}.jpg`), megapixels * 1e6];
  for (const { name, output, ours, theirs } of JOBS) {
    const [own, peer] = [convert(input, at(output), ...ours), measure(MAGICK, input, ...theirs, at(output))];
    const ratio = 'bytes' in own && 'bytes' in peer ? `; ${(own.bytes / peer.bytes).toFixed(2)}x its memory` : '';
    report(`${megapixels} MP ${name} (8 bytes a pixel)`, describe(own, idle.ours, pixels));
    report('  ImageMagick', describe(peer, idle.theirs, pixels) + ratio);
  }
}
