import { basename } from 'node:path';
import { expectPause } from '../../system/service/host.js';
import { matFromBytes, withMats } from '../../vision/mats.js';
import { cv, type Mat } from '../../vision/opencv.js';
import { kindOfFile, openVideo } from '../video-reader.js';
import { playByClock } from './playback.js';
import { type Source, sleepUntil } from './source.js';

/** Files with an index. In the others, FFmpeg's way back to the start can miss the first key frame. */
const LOOPS_CLEANLY = /\.(mp4|m4v|mov|mkv|webm|avi|gif)$/i;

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

/** A picture, or a video that plays in real time and loops. */
export async function openFile(path: string, mostFps: number, name = basename(path)): Promise<Source> {
  if ((await kindOfFile(path)) === 'picture') return showStill(name, await readStill(path));
  const open = () => openVideo(path, { mostFps, loops: LOOPS_CLEANLY.test(path) });
  return playByClock(name, await open(), { reopen: open });
}
