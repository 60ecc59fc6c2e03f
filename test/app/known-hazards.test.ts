// Faults that users of Ink, sharp and the OpenCV binding have reported, and that the build or the design must rule out.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/system/paths.js';
import { startApp } from '../helpers/app.js';
import { findService } from '../helpers/processes.js';

const textUnder = (folder: string) =>
  readdirSync(packagePath(folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(js|tsx?)$/.test(name))
    .map((name) => readFileSync(packagePath(folder, name), 'utf8'))
    .join('\n');

describe('the bundle', () => {
  const bundle = textUnder('dist/chunks');

  it("has React's production build only, since the other keeps every render", () => {
    expect(bundle.includes('react-reconciler.production.js')).toBe(true);
    expect(/react(-reconciler)?\.development\.js/.test(bundle)).toBe(false);
  });

  it("limits Ink's caches of measured and wrapped text", () => {
    expect([/cache\w*\.size > 2e3/, /stored\w* % 2e3/].map((limit) => limit.test(bundle))).toEqual([true, true]);
  });
});

describe('the OpenCV binding', () => {
  it('is never called asynchronously, which crashes and leaks', () => {
    expect(textUnder('src/vision').match(/\.\w+Async\(/g)).toBeNull();
  });

  it('is loaded by the engine, and not by the terminal process', async () => {
    const app = startApp([]);
    await app.waitForPicture();
    const hasOpenCv = (pid?: number) => readFileSync(`/proc/${pid}/maps`, 'utf8').includes('libopencv');
    expect([app.pid, findService(app.pid, 'engine')?.pid].map(hasOpenCv)).toEqual([false, true]);
  });

  const loads = {
    opencv: "const { cv } = await import('./src/vision/opencv.ts');",
    sharp: "const sharp = (await import('sharp')).default;",
  };
  it.each([
    ['before', loads.opencv + loads.sharp],
    ['after', loads.sharp + loads.opencv],
  ])('survives collections, and sharp, when loaded %s it', (_order, imports) => {
    const script = `${imports}
      for (let round = 0; round < 200; round++) {
        const [blue] = new cv.Mat(120, 160, cv.CV_8UC3, [1, 2, 3]).splitChannels();
        await sharp(blue.getData(), { raw: { width: 160, height: 120, channels: 1 } }).resize(40).png().toBuffer();
        if (round % 20 === 0) gc();
      }`;
    const args = ['--expose-gc', '--import', 'tsx', '--input-type=module', '-e', script];
    expect(spawnSync(process.execPath, args, { cwd: packagePath(), encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});
