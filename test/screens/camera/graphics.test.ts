import { describe, it } from 'vitest';
import { startApp } from '../../helpers/app.js';
import { preloading } from '../../helpers/photos.js';

const FINE_BLOCK = /[▁▂▃▅▆▇▉-▐▔-▟]/g;

function watchDemo(args: string[] = [], options = {}) {
  const app = startApp(['--source', 'demo', ...args], options);
  const fineCount = () => app.lines().slice(1, -2).join('').match(FINE_BLOCK)?.length ?? 0;
  const isInHalves = () => (app.picture()?.pixels.length ?? 0) > 2000 && fineCount() === 0;
  return Object.assign(app, { isInHalves, isInBlocks: () => fineCount() > 100 });
}

describe('live video', () => {
  it('is drawn in fine blocks, and a key steps through the other ways', async () => {
    const app = watchDemo();
    await app.waitFor(app.isInBlocks);
    app.press('G');
    await app.waitFor('Now half blocks');
    await app.waitFor(app.isInHalves);
    app.press('GG');
    await app.waitFor('has no pixels');
    await app.waitFor(app.isInBlocks);
  });

  it('is drawn in fine blocks where there is no shared memory', async () => {
    const env = preloading(`
      const fs = require('node:fs'), { openSync } = fs;
      fs.openSync = (path, ...rest) => openSync(String(path).replace('/dev/shm', '/dev/null'), ...rest)`);
    const app = watchDemo([], { env });
    await app.waitFor(app.isInBlocks);
  });

  it('gives up shapes on a slow processor', async () => {
    // Every comparison of a row of cells stalls, as if the encoder had a tenth of the speed.
    const env = preloading(`
      const { compare } = Buffer;
      Buffer.compare = (a, b) => {
        if (a.length > 2000) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
        return compare(a, b);
      }`);
    const app = watchDemo([], { env });
    await app.waitFor(app.isInBlocks);
    await app.waitFor(app.isInHalves);
  });
});
