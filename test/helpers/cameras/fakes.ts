import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import sharp from 'sharp';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../../src/system/paths.js';
import { scratchFolder } from '../files.js';
import type { PtyApp } from '../pty.js';

/** Red on the left and blue on the right, to tell a mirrored picture. */
export function redThenBlue(width = 320, height = 240) {
  const data = new Uint8Array(width * height * 3).map((_, at) =>
    at % 3 === (Math.floor(at / 3) % width < width / 2 ? 0 : 2) ? 220 : 20,
  );
  return sharp(data, { raw: { width, height, channels: 3 } });
}

/** The stronger of red and blue near the picture's left edge. */
export function leftColour(app: PtyApp) {
  const picture = app.picture();
  const pixel = picture ? app.pixel(picture.left + 3, picture.top + 6) : -1;
  if (pixel < 0) return undefined;
  const lead = (pixel >> 16) - (pixel & 255);
  return lead > 100 ? 'red' : lead < -100 ? 'blue' : undefined;
}

async function fakeCamera(state: string) {
  const folder = scratchFolder();
  const setState = (next: string) => {
    writeFileSync(join(folder, 'next'), next);
    renameSync(join(folder, 'next'), join(folder, 'state'));
  };
  setState(state);
  await redThenBlue().toFile(join(folder, 'frame.jpg'));
  return { folder, setState, log: () => readFileSync(join(folder, 'log'), 'utf8') };
}

let driver: string | undefined;

export async function fakeUsbCamera(state = '') {
  if (!driver) {
    driver = join(scratchFolder(), 'fake-v4l2.so');
    execFileSync('gcc', [
      '-w',
      '-shared',
      '-fPIC',
      packagePath('test/helpers/cameras/fake-v4l2.c'),
      '-o',
      driver,
      '-ldl',
    ]);
  }
  const camera = await fakeCamera(state);
  return { ...camera, env: { LD_PRELOAD: driver, FAKE_CAMERA: camera.folder } };
}

export async function fakeRibbonCamera(state = '', program = 'rpicam-vid') {
  const camera = await fakeCamera(state);
  const launcher = `#!/bin/sh\nexec '${process.execPath}' '${packagePath('test/helpers/cameras/fake-rpicam.mjs')}' "$@"\n`;
  writeFileSync(join(camera.folder, program), launcher, { mode: 0o755 });
  // Nothing else on the PATH, in case this machine has the real thing.
  return { ...camera, env: { PATH: camera.folder, FAKE_CAMERA: camera.folder } };
}

export async function serve(handle: (response: ServerResponse, path: string) => void) {
  const server = createServer((request, response) => handle(response, request.url ?? ''));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, host: `127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** A clip whose grey level is four times its frame number. */
export function countingClip(frameCount: number, fps = 30) {
  const path = join(scratchFolder(), 'counting.mkv');
  const input = Buffer.concat(Array.from({ length: frameCount }, (_, frame) => Buffer.alloc(64 * 48 * 3, frame * 4)));
  const raw = ['-f', 'rawvideo', '-pix_fmt', 'bgr24', '-s', '64x48', '-r', String(fps), '-i', '-'];
  execFileSync('ffmpeg', ['-v', 'error', ...raw, '-c:v', 'ffv1', path], { input });
  return path;
}
