import { accessSync, constants, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { handlers } from '../../image/registry.js';
import { causeOf } from '../../system/errors.js';
import { expectPause } from '../../system/service/host.js';
import { matFromBytes, withMats } from '../../vision/mats.js';
import { cv, type Mat, type VideoCapture } from '../../vision/opencv.js';
import { frameRateOf, tryCapture } from './live-capture.js';
import { type Source, SourceError, sleepUntil } from './source.js';

const ADVICE = '--source takes a camera number, ribbon, demo, a video, a picture or a stream address.';
/** FFmpeg plays text files as ANSI art. */
const TEXT_CODEC = cv.VideoWriter.fourcc('ansi');
/** Further behind than this, as after a suspend, the clock is moved instead of decoding all that was missed. */
const LONGEST_CATCH_UP_MS = 1000;

function checkReadable(path: string): void {
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new Error(status.isDirectory() ? 'it is a folder' : 'it is not an ordinary file');
    if (status.size === 0) throw new Error('it is empty');
    accessSync(path, constants.R_OK);
  } catch (error) {
    throw new SourceError(`Cannot read ${path}: ${causeOf(error)}.`, ADVICE);
  }
}

/** A video file with its first frame grabbed. */
export function openVideo(path: string): VideoCapture {
  checkReadable(path);
  // Absolute, so that FFmpeg cannot take the start of a name for a protocol.
  const capture = tryCapture(resolve(path), cv.CAP_FFMPEG);
  if (capture && capture.get(cv.CAP_PROP_FOURCC) !== TEXT_CODEC && cv.grab(capture)) return capture;
  capture?.release();
  throw new SourceError(`${path} is not a video or picture that can be played.`, ADVICE);
}

/** By content. An animated GIF counts as a video, and so does a file of JPEG frames back to back. */
export async function isStillPicture(path: string): Promise<boolean> {
  checkReadable(path);
  if (/\.mjpe?g$/i.test(path) || !(await handlers.canRead(path))) return false;
  const { format, frames } = await (await import('../../image/load.js')).inspectImage(path);
  return format !== 'gif' || frames === 1;
}

async function readStill(path: string): Promise<Mat> {
  const { Image } = await import('../../image/image.js');
  expectPause(60_000);
  const { data, width, height } = (await (await Image.load(path)).toSrgb()).flatten();
  return withMats((keep) => keep(matFromBytes(data, width, height, 3)).cvtColor(cv.COLOR_RGB2BGR));
}

function showStill(name: string, picture: Mat): Source {
  let unsent: Mat | undefined = picture;
  return {
    name,
    isCamera: false,
    async next(notBefore) {
      await sleepUntil(notBefore);
      const frame = unsent;
      unsent = undefined;
      return frame;
    },
    close: () => unsent?.release(),
  };
}

/** Plays in real time and loops, going by the frames' own timestamps. */
function playVideo(path: string): Source {
  let capture = openVideo(path);
  const intervalMs = 1000 / frameRateOf(capture);
  let startedAt: number | undefined;
  let firstStampMs = capture.get(cv.CAP_PROP_POS_MSEC);
  /** Of the grabbed frame, from the start of this loop of the file. */
  let positionMs = 0;

  /** Returns when the newly grabbed frame is due. */
  function advance(): number {
    if (startedAt === undefined) {
      startedAt = performance.now();
    } else if (cv.grab(capture)) {
      const stampMs = capture.get(cv.CAP_PROP_POS_MSEC) - firstStampMs;
      // The last few frames of a file come without a timestamp.
      positionMs = stampMs > positionMs ? Math.min(stampMs, positionMs + 10_000) : positionMs + intervalMs;
    } else {
      capture.release();
      capture = openVideo(path);
      firstStampMs = capture.get(cv.CAP_PROP_POS_MSEC);
      startedAt += positionMs + intervalMs;
      positionMs = 0;
    }
    if (performance.now() - startedAt - positionMs > LONGEST_CATCH_UP_MS) startedAt = performance.now() - positionMs;
    return startedAt + positionMs;
  }

  return {
    name: basename(path),
    isCamera: false,
    async next(notBefore) {
      let dueAt = advance();
      while (dueAt < notBefore || dueAt + intervalMs < performance.now()) dueAt = advance();
      const frame = cv.retrieve(capture);
      await sleepUntil(dueAt);
      return frame.empty ? undefined : frame;
    },
    close: () => capture.release(),
  };
}

export async function openFile(path: string): Promise<Source> {
  return (await isStillPicture(path)) ? showStill(basename(path), await readStill(path)) : playVideo(path);
}
