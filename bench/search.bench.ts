import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { table } from '../src/ml/learning/report.js';
import { processTree, readProcess } from '../test/helpers/processes.js';
import { KEYS, PtyApp } from '../test/helpers/pty.js';
import { openverseContract } from '../test/helpers/search/contracts.js';
import { paint } from '../test/helpers/search/paintings.js';
import { spread } from './search.timing.js';

const STEPS = 60;
const LATENCY_MS = 100;
/** How long each picture is looked at, which is when its neighbours are fetched. */
const LOOK_MS = 400;
const IDLE_MS = 5000;
const TARGET_MS = 50;

// Neighbours differ everywhere, so that every step repaints the whole picture.
const KINDS = ['meadow', 'night', 'bricks'] as const;
const thumbnails = await Promise.all(KINDS.map((kind) => paint(kind, 1, 600, 400).jpeg().toBuffer()));
const api = openverseContract(240);
const server = createServer(async (request, response) => {
  const url = new URL(request.url ?? '', `http://${request.headers.host}`);
  const rank = url.pathname.match(/^\/thumb\/(\d+)/)?.[1];
  await sleep(LATENCY_MS);
  if (rank) response.end(thumbnails[Number(rank) % KINDS.length]);
  else api(url, response, request.headers);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
const env = {
  HALFLIGHT_SEARCH_PROVIDER: 'openverse',
  HALFLIGHT_SEARCH_OPENVERSE_ENDPOINT: origin,
  HALFLIGHT_SEARCH_COMMONS_ENDPOINT: origin,
  no_proxy: '*',
};
const app = new PtyApp(['--pane', 'search'], { columns: 120, rows: 40, env });

/** From a key until the emulator shows the result's position, its label and a changed picture. */
function timeUntilShown(key: string, rank: number): Promise<number> {
  const sample = (): string => JSON.stringify(app.picture()?.pixels.slice(-200));
  const before = sample();
  const start = performance.now();
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => reject(new Error(`Result ${rank} never showed:\n${app.text()}`)), 30_000);
    const listener = app.terminal.onWriteParsed(() => {
      const elapsed = performance.now() - start;
      const text = app.text();
      if (!text.includes(` ${rank} of 240`) || !/\d%/.test(text) || [before, undefined].includes(sample())) return;
      listener.dispose();
      clearTimeout(deadline);
      resolve(elapsed);
    });
    app.press(key);
  });
}

const total = (measure: 'cpuMs' | 'residentMegabytes'): number =>
  processTree(app.pid).reduce((sum, process) => sum + process[measure], 0);

try {
  await app.waitFor('0 kitchen');
  const firstMs = await timeUntilShown(KEYS.enter, 1);
  const stepsMs: number[] = [];
  const cpuAtStart = readProcess(app.pid)?.cpuMs ?? 0;
  for (let rank = 2; rank <= STEPS + 1; rank++) {
    await sleep(LOOK_MS);
    stepsMs.push(await timeUntilShown(KEYS.right, rank));
  }
  const cpuPerStep = ((readProcess(app.pid)?.cpuMs ?? 0) - cpuAtStart) / STEPS;
  await sleep(IDLE_MS);
  const cpuBefore = total('cpuMs');
  await sleep(IDLE_MS);
  const idleShare = (total('cpuMs') - cpuBefore) / IDLE_MS;
  const rows = [
    [`The real program at 120x40, ${LATENCY_MS} ms a request`, 'median', 'p95'],
    [`prefetched step, key to screen (target ${TARGET_MS} ms)`, ...spread(stepsMs)],
    ['CPU of the terminal process a step, prefetch included', `${cpuPerStep.toFixed(0)} ms`, ''],
    ['first picture of a search', `${firstMs.toFixed(0)} ms`, ''],
    ['memory, all processes', `${total('residentMegabytes').toFixed(0)} MB`, ''],
    ['CPU when idle', `${(100 * idleShare).toFixed(1)}%`, ''],
  ];
  console.log(table(rows).join('\n'));
} finally {
  await app.stop();
  server.close().closeAllConnections();
}
