import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { once } from 'es-toolkit';
import sharp from 'sharp';
import { onTestFinished } from 'vitest';
import { findProgram } from '../../../src/setup/programs.js';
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

/** What the stand-in cameras see: `redThenBlue`, with a green mark in the corner that any crop would lose. */
function scene(width: number, height: number) {
  const mark = { width: Math.round(width / 25), height: Math.round(height / 25), channels: 3, background: '#14dc14' };
  return redThenBlue(width, height).composite([{ input: { create: mark }, left: 0, top: 0 }]);
}

function fakeCamera(state: string) {
  const folder = scratchFolder();
  const setState = (next: string) => {
    writeFileSync(join(folder, 'next'), next);
    renameSync(join(folder, 'next'), join(folder, 'state'));
  };
  setState(state);
  writeFileSync(join(folder, 'log'), '');
  return { folder, setState, log: () => readFileSync(join(folder, 'log'), 'utf8') };
}

/** The driver, and a settled and a dark frame in each of its sizes. */
const buildUsbCamera = once(async () => {
  const folder = scratchFolder();
  const source = packagePath('test/helpers/cameras/fake-v4l2.c');
  execFileSync('gcc', ['-w', '-shared', '-fPIC', source, '-o', join(folder, 'driver.so'), '-ldl']);
  const picture = await scene(320, 240).png().toBuffer();
  for (const size of ['320x240', '640x360', '640x480', '1280x720', '1920x1080']) {
    const [width, height] = size.split('x').map(Number);
    const frame = sharp(picture).resize(width, height, { fit: 'fill' });
    await frame.toFile(join(folder, `${size}.jpg`));
    await frame.linear(0.3).toFile(join(folder, `${size}-dark.jpg`));
  }
  mkdirSync(join(folder, 'dev'));
  writeFileSync(join(folder, 'dev/video42'), '');
  return folder;
});

export async function fakeUsbCamera(state = '') {
  const camera = fakeCamera(state);
  cpSync(await buildUsbCamera(), camera.folder, { recursive: true });
  return { ...camera, env: { LD_PRELOAD: join(camera.folder, 'driver.so'), FAKE_CAMERA: camera.folder } };
}

export async function fakeRibbonCamera({
  state = '',
  models = ['imx219'],
  programs = ['rpicam-vid', 'rpicam-still'],
} = {}) {
  const camera = fakeCamera(state);
  const { folder, log } = camera;
  writeFileSync(join(folder, 'models'), models.join(' '));
  await scene(640, 480).toFile(join(folder, 'scene.png'));
  const script = packagePath('test/helpers/cameras/fake-rpicam.mjs');
  for (const program of programs) {
    const launcher = `#!/bin/sh\nexec '${process.execPath}' '${script}' ${program.split('-')[1]} "$@"\n`;
    writeFileSync(join(folder, program), launcher, { mode: 0o755 });
  }
  // Nothing else on the PATH but FFmpeg, in case this machine has the real thing.
  for (const program of ['ffmpeg', 'ffprobe']) symlinkSync(findProgram(program), join(folder, program));
  const runs = () => (log().match(/.+\n/g) ?? []).map((line) => JSON.parse(line));
  return { ...camera, runs, env: { PATH: folder, FAKE_CAMERA: folder } };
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
