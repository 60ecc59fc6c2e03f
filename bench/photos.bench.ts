// The Photos pane in a real pty, on generated 12 MP JPEGs, beside timg where that is installed.
import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dataFolder } from '../src/system/paths.js';
import { processTree } from '../test/helpers/processes.js';
import { KEYS, PtyApp } from '../test/helpers/pty.js';
import { report } from './figures.js';
import { makePhoto, PHOTO } from './photo.js';

const WINDOW = { columns: 120, rows: 40 };
const FOLDER_SIZE = 10_000;
const RUNS = 15;
const KEY_REPEAT_MS = 33;
const PAGE_DOWN = '\x1b[6~';
// Long enough for the neighbours to load and the process to fall idle.
const SETTLE_MS = 900;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const ms = (value: number): string => `${value.toFixed(0)} ms`;

/** Resolves when the top, middle and bottom of the screen all show picture `position`. */
function appearance(app: PtyApp, position: number): Promise<void> {
  const isThere = (): boolean =>
    [10, 36, 66].every((y) => {
      const pixel = app.pixel(45, y);
      const channels = [16, 8, 0].map((shift) => (pixel >> shift) & 255);
      return pixel >= 0 && channels.indexOf(Math.max(...channels)) === position % 3;
    }) && app.text().includes(` ${position + 1}/${FOLDER_SIZE}`);
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => reject(new Error(`No picture ${position + 1}:\n${app.text()}`)), 30_000);
    const listener = app.terminal.onWriteParsed(() => {
      if (!isThere()) return;
      listener.dispose();
      clearTimeout(deadline);
      resolve();
    });
  });
}

async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function medianOf(runs: number, measure: () => Promise<number>): Promise<number> {
  const times: number[] = [];
  while (times.length < runs) times.push(await measure());
  return median(times);
}

const photos = [0, 1, 2].map((channel) => join(dataFolder(), `photo-${channel}.jpg`));
for (const [channel, path] of photos.entries()) await makePhoto(path, channel);
const folder = join(dataFolder(), 'many');
mkdirSync(folder);
for (let number = 0; number < FOLDER_SIZE; number++) linkSync(photos[number % 3], join(folder, `IMG_${number}.jpg`));
const megabytes = (statSync(photos[0]).size / 1e6).toFixed(1);
console.log(`${WINDOW.columns}x${WINDOW.rows}; ${PHOTO.width}x${PHOTO.height} JPEGs of ${megabytes} MB; medians`);

const timeCommand = (program: string, ...args: string[]): Promise<number> =>
  medianOf(7, () => timed(() => spawnSync(program, args, { maxBuffer: 1e8 })));
const hasTimg = spawnSync('timg', ['--version']).status === 0;
const timgMs = hasTimg ? await timeCommand('timg', '-ph', '-g92x37', photos[0]) : undefined;
const besideTimg = (value: number): string => `${ms(value)}${timgMs ? `, ${(value / timgMs).toFixed(2)}x timg` : ''}`;
report('timg, start to exit', timgMs ? ms(timgMs) : 'not installed');

const openMs = await medianOf(5, async () => {
  const started = new PtyApp(['view', folder], WINDOW);
  return timed(() => appearance(started, 0)).finally(() => started.stop());
});
report('Folder of 10,000, start to first picture (1000 ms)', ms(openMs));

const app = new PtyApp(['view', folder], WINDOW);
let peakMegabytes = 0;
const noteMemory = (): void => {
  const total = processTree(app.pid).reduce((sum, { residentMegabytes }) => sum + residentMegabytes, 0);
  peakMegabytes = Math.max(peakMegabytes, total);
};
let position = 0;
const timeKey = (key: string, steps: number): Promise<number> => {
  position += steps;
  app.press(key);
  return timed(() => appearance(app, position));
};
const timeSettled = (key: string, steps: number): Promise<number> =>
  medianOf(RUNS, () => sleep(SETTLE_MS).then(() => timeKey(key, steps)));

try {
  await appearance(app, 0);
  report('Next picture, prefetched (50 ms)', ms(await timeSettled(KEYS.right, 1)));
  report('A picture that is not prefetched (1x timg)', besideTimg(await timeSettled(PAGE_DOWN, 10)));

  const sampler = setInterval(noteMemory, 100);
  const releaseMs = await medianOf(5, async () => {
    for (let press = 0; press < 150; press++, position++) await sleep(KEY_REPEAT_MS, app.press(KEYS.right));
    return timeKey(KEYS.right, 1);
  });
  report('Last picture after holding an arrow for 5 s', ms(releaseMs));
  for (let step = 0; step < 150; step++) await timeKey(KEYS.right, 1);
  app.press('g');
  for (let screen = 0; screen < 10; screen++) await sleep(1500, app.press(PAGE_DOWN));
  clearInterval(sampler);
  report('Peak resident memory, all processes (400 MB)', `${peakMegabytes.toFixed(0)} MB`);
} finally {
  await app.stop();
}
