import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import type { Size } from '../../system/geometry.js';
import type { RibbonListing, SensorMode } from './devices.js';
import { JpegFeed } from './jpeg-feed.js';
import { type Source, SourceError } from './source.js';

const CHECK_CABLE = 'With the Pi off, check that the cable is seated at both ends.';
const KEPT_LOG_LENGTH = 4000;

const FAILURES: [RegExp, string, string][] = [
  [/no cameras available/, 'No ribbon camera was detected.', CHECK_CABLE],
  [
    /selected camera is not available/,
    'There is no ribbon camera with that number.',
    'Run `halflight doctor` to list them.',
  ],
  [
    /failed to acquire|failed to configure streams/,
    'The ribbon camera is busy.',
    'Close the other program that uses it.',
  ],
  [/legacy camera stack/, 'The legacy camera stack is switched on.', 'Switch it off with `sudo raspi-config`.'],
  [/only supports the Raspberry Pi/, 'Ribbon cameras work only on a Raspberry Pi.', 'Choose another --source.'],
];

/** Left to itself the camera picks a small mode that crops the view. This is the lightest mode that sees it all. */
export function chooseMode(modes: SensorMode[], size: Size, fps: number): SensorMode | undefined {
  const widest = Math.max(...modes.map((mode) => mode.viewPixels));
  const full = modes
    .filter((mode) => mode.viewPixels >= widest * 0.95)
    .sort((first, second) => first.width - second.width);
  const large = full.filter((mode) => mode.width >= size.width && mode.height >= size.height);
  return large.find((mode) => mode.fps >= fps) ?? large[0] ?? full.at(-1);
}

function explainExit(program: string, log: string): SourceError {
  const [, problem, advice] = FAILURES.find(([pattern]) => pattern.test(log)) ?? [];
  if (problem && advice) return new SourceError(problem, advice);
  const lastWords = log.trim().split('\n').at(-1);
  return new SourceError(`${basename(program)} stopped${lastWords ? `: ${lastWords}` : '.'}`, CHECK_CABLE);
}

/** OpenCV cannot read a ribbon camera, so the Pi's own program does. MJPEG spares us its raw formats' row padding. */
export function openRibbonCamera(index: number, size: Size, fps: number, listing: RibbonListing | undefined): Source {
  if (!listing) {
    throw new SourceError(
      'Neither rpicam-vid nor libcamera-vid is installed.',
      'Run `sudo apt install rpicam-apps-lite`.',
    );
  }
  const camera = listing.cameras.find((candidate) => candidate.index === index);
  const mode = camera && chooseMode(camera.modes, size, fps);
  const even = (side: number): number => side + (side % 2);
  const args = [
    ...['-t', 0, '-n', '--flush', '--codec', 'mjpeg', '-q', 90, '--camera', index],
    ...['--width', even(size.width), '--height', even(size.height), '--framerate', fps],
    ...(mode ? ['--mode', `${mode.width}:${mode.height}`] : []),
    ...['-o', '-'],
  ];
  const child = spawn(listing.program, args.map(String), { stdio: ['ignore', 'pipe', 'pipe'] });
  // It retries for ever when frames stop, so only our own timeout notices.
  const feed = new JpegFeed(new SourceError('The ribbon camera stopped sending frames.', CHECK_CABLE));
  let log = '';
  child.stdout.on('data', (chunk: Buffer) => feed.push(chunk));
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    log = (log + text).slice(-KEPT_LOG_LENGTH);
  });
  child.on('error', (error) => feed.fail(explainExit(listing.program, error.message)));
  child.on('close', () => feed.fail(explainExit(listing.program, log)));
  return {
    name: camera ? `ribbon camera (${camera.model})` : 'ribbon camera',
    isCamera: true,
    next: (notBefore) => feed.next(notBefore),
    close(): void {
      child.kill('SIGINT');
      child.stdout.destroy();
      setTimeout(() => child.kill('SIGKILL'), 1000).unref();
    },
  };
}
