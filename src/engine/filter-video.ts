import { setImmediate as nextTurn } from 'node:timers/promises';
import { replaceFile } from '../system/files.js';
import type { FilterName } from '../vision/filters/catalogue.js';
import type { FilterOptions } from '../vision/filters/filter.js';
import { applyFilters } from '../vision/filters/stack.js';
import { withMats } from '../vision/mats.js';
import { cv } from '../vision/opencv.js';
import { openVideo } from './sources/file.js';
import { frameRateOf } from './sources/live-capture.js';
import { VideoFile } from './video-file.js';

interface Options extends FilterOptions {
  signal?: AbortSignal;
  /** `expected` is 0 where the file does not say. */
  onProgress?(done: number, expected: number): void;
}

/** Filters every frame of a video. `output` appears only once it is whole. Returns the number of frames. */
export async function filterVideo(
  input: string,
  output: string,
  names: FilterName[],
  options: Options = {},
): Promise<number> {
  const capture = openVideo(input);
  const expected = Math.max(0, capture.get(cv.CAP_PROP_FRAME_COUNT));
  let frameCount = 0;
  const write = async (path: string): Promise<void> => {
    let file: VideoFile | undefined;
    try {
      do {
        withMats((keep) => {
          const frame = keep(cv.retrieve(capture));
          file ??= new VideoFile(path, { width: frame.cols, height: frame.rows }, frameRateOf(capture));
          file.write(keep(applyFilters(frame, names, options)));
        });
        frameCount++;
        options.onProgress?.(frameCount, expected);
        await nextTurn();
        if (options.signal?.aborted) throw new Error('it was interrupted');
      } while (cv.grab(capture));
    } finally {
      file?.close();
    }
  };
  await replaceFile(output, write).finally(() => capture.release());
  return frameCount;
}
