import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { listPictures } from '../../../src/editing/folder.js';
import { Image } from '../../../src/image/index.js';
import { PROGRAM } from '../../helpers/cli.js';
import { folderOf } from '../../helpers/photos.js';
import { BLUE, RED } from '../../image/helpers.js';

it('leaves the old picture or the new one, whole, when killed while saving over it', async () => {
  const before = Image.blank(2000, 1500, RED);
  before.fill(BLUE, { x: 0, y: 0, width: 1, height: 1500 });
  const after = await before.mirror();
  let killedCount = 0;
  for (const delayMs of [0, ...fc.sample(fc.nat(40), 5)]) {
    const folder = await folderOf({ 'only.ppm': before });
    const path = join(folder, 'only.ppm');
    const watcher = watch(folder);
    const child = spawn(process.execPath, [PROGRAM, 'convert', path, path, '--mirror'], { stdio: 'ignore' });
    const exited = once(child, 'exit');
    // Timed from the first sign of writing.
    await Promise.race([once(watcher, 'change'), exited]);
    watcher.close();
    await sleep(delayMs);
    child.kill('SIGKILL');
    const [status] = await exited;

    const found = await Image.load(path);
    expect(found.equals(after) || (status === null && found.equals(before))).toBe(true);
    expect(listPictures([folder])).toEqual([path]);
    killedCount += Number(status === null);
  }
  expect(killedCount).toBeGreaterThan(0);
});
