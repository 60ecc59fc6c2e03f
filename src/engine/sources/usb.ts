import { closeSync, constants, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, errorCode } from '../../system/errors.js';
import type { Size } from '../../system/geometry.js';
import { expectPause } from '../../system/service/host.js';
import { cv, type VideoCapture } from '../../vision/opencv.js';
import { frameRateOf, LiveCapture, tryCapture } from './live-capture.js';
import { type Source, SourceError } from './source.js';

const OPEN_TRIES = 3;
const RETRY_MS = 300;
const MJPG = cv.VideoWriter.fourcc('MJPG');

let lastWorkingPath: string | undefined;

/** OpenCV only says that it failed, so we ask the device why. */
function findObstacle(path: string): SourceError | undefined {
  try {
    closeSync(openSync(path, constants.O_RDWR | constants.O_NONBLOCK));
    return undefined;
  } catch (error) {
    const code = errorCode(error);
    const absence =
      path === lastWorkingPath ? `The camera at ${path} was unplugged.` : `There is no camera at ${path}.`;
    if (code === 'ENOENT' || code === 'ENODEV')
      return new SourceError(absence, 'Plug it in, or run `halflight doctor`.');
    if (code !== 'EACCES') return new SourceError(`Cannot open ${path}: ${causeOf(error)}.`, 'Run `halflight doctor`.');
    return new SourceError(`You may not use ${path}.`, 'Run `sudo usermod -aG video $USER`, then log in again.');
  }
}

function tryCamera(path: string, size: Size, fps: number): VideoCapture | undefined {
  expectPause(5000);
  const capture = tryCapture(path, cv.CAP_V4L2);
  // Left to itself OpenCV picks YUYV, which USB 2 carries at only 10 fps in 720p.
  capture?.set(cv.CAP_PROP_FOURCC, MJPG);
  capture?.set(cv.CAP_PROP_FRAME_WIDTH, size.width);
  capture?.set(cv.CAP_PROP_FRAME_HEIGHT, size.height);
  capture?.set(cv.CAP_PROP_FPS, fps);
  if (capture && cv.grab(capture)) return capture;
  capture?.release();
  return undefined;
}

/** Drivers grant the nearest thing that they have, without a word. */
function describeShortfall(capture: VideoCapture, size: Size, fps: number): string | undefined {
  const [width, height] = [capture.get(cv.CAP_PROP_FRAME_WIDTH), capture.get(cv.CAP_PROP_FRAME_HEIGHT)];
  const grantedFps = Math.round(frameRateOf(capture));
  const shortfalls = [
    (width !== size.width || height !== size.height) && `no ${size.width}x${size.height}`,
    grantedFps < fps && `only ${grantedFps} fps`,
    grantedFps < fps && capture.get(cv.CAP_PROP_FOURCC) !== MJPG && 'no MJPG',
  ].filter(Boolean);
  return shortfalls.length > 0 ? `The camera offers ${shortfalls.join(', ')}.` : undefined;
}

export async function openUsbCamera(path: string, size: Size, fps: number): Promise<Source> {
  const obstacle = findObstacle(path);
  if (obstacle) throw obstacle;
  let capture = tryCamera(path, size, fps);
  // A camera that was just plugged in or released often refuses once.
  for (let tries = 1; !capture && tries < OPEN_TRIES; tries++) {
    await sleep(RETRY_MS);
    capture = tryCamera(path, size, fps);
  }
  if (!capture) {
    const advice = 'Close the other program that uses it. For a ribbon camera, use --source ribbon.';
    throw new SourceError(`${path} is busy, or gives no frames.`, advice);
  }
  lastWorkingPath = path;
  const live = new LiveCapture(capture);
  return {
    name: path,
    isCamera: true,
    note: describeShortfall(capture, size, fps),
    async next(notBefore) {
      const frame = await live.next(notBefore);
      if (frame) return frame;
      const stopped = new SourceError(`${path} stopped sending frames.`, 'Check its cable and its power.');
      throw findObstacle(path) ?? stopped;
    },
    close: () => live.close(),
  };
}
