import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { listPictures } from '../../../src/editing/listing.js';
import { Image } from '../../../src/image/index.js';
import { until } from '../../helpers/app.js';
import { PROGRAM } from '../../helpers/cli.js';
import { folderOf, halves, preloading } from '../../helpers/photos.js';
import { readProcess } from '../../helpers/processes.js';

/** Makes the program stop itself at one moment of a save, so that the kill lands exactly there. */
const stoppingAt = (moment: string) =>
  preloading(`
    const files = require('node:fs').promises;
    const { open, rename } = files;
    const reach = (moment) => moment === '${moment}' && process.kill(process.pid, 'SIGSTOP');
    files.open = async (...args) => {
      const file = await open(...args);
      file.writeFile = async (bytes) => {
        await file.write(bytes.subarray(0, bytes.length >> 1));
        reach('half written');
        await file.write(bytes.subarray(bytes.length >> 1));
      };
      return file;
    };
    files.rename = async (...args) => {
      reach('written');
      await rename(...args);
      reach('renamed');
    }`);

it.each([
  { moment: 'half written', leftShares: [0.5], isSaved: false },
  { moment: 'written', leftShares: [1], isSaved: false },
  { moment: 'renamed', leftShares: [], isSaved: true },
])('leaves a whole picture when killed with its replacement $moment', async ({ moment, leftShares, isSaved }) => {
  const folder = await folderOf({ 'only.ppm': halves() });
  const path = join(folder, 'only.ppm');
  const env = { ...process.env, ...stoppingAt(moment) };
  const child = spawn(process.execPath, [PROGRAM, 'convert', path, path, '--mirror'], { stdio: 'ignore', env });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => readProcess(child.pid)?.state === 'T');
  child.kill('SIGKILL');
  await once(child, 'exit');

  // What lies beside the picture shows how far the save had come.
  const others = readdirSync(folder).filter((name) => name !== 'only.ppm');
  const shares = others.map((name) => statSync(join(folder, name)).size / statSync(path).size);
  expect(shares).toEqual(leftShares.map((share) => expect.closeTo(share)));
  expect((await Image.load(path)).equals(isSaved ? await halves().mirror() : halves())).toBe(true);
  expect(await listPictures([folder])).toEqual([path]);
});
