import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { causeOf } from '../system/errors.js';
import { temporaryPath } from '../system/files.js';
import type { FilterName } from './filters/catalogue.js';
import type { FilterOptions } from './filters/filter.js';
import { applyFilters } from './filters/stack.js';
import { withMats } from './mats.js';
import { cv } from './opencv.js';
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
  const temporary = temporaryPath(dirname(output), extname(output));
  let file: VideoFile | undefined;
  try {
    mkdirSync(dirname(output), { recursive: true });
    // OpenCV would not say why it cannot write there.
    writeFileSync(temporary, '');
    do {
      withMats((keep) => {
        const frame = keep(cv.retrieve(capture));
        file ??= new VideoFile(temporary, { width: frame.cols, height: frame.rows }, frameRateOf(capture));
        file.write(keep(applyFilters(frame, names, options)));
        options.onProgress?.(file.frameCount, expected);
      });
      await nextTurn();
      if (options.signal?.aborted) throw new Error('it was interrupted');
    } while (cv.grab(capture));
    file?.close();
    renameSync(temporary, output);
    return file?.frameCount ?? 0;
  } catch (error) {
    file?.close();
    rmSync(temporary, { force: true });
    throw new Error(`Cannot save ${output}: ${causeOf(error)}.`, { cause: error });
  } finally {
    capture.release();
  }
}
