import { messageOf } from '../system/errors.js';
import type { RgbPixels } from '../system/pixels.js';
import { withMats } from '../vision/mats.js';
import { cv } from '../vision/opencv.js';
import { Pipeline } from './pipeline.js';
import type { Look } from './protocol.js';
import { openSource } from './sources/catalogue.js';
import type { SourceRequest } from './sources/request.js';
import { type Source, SourceError } from './sources/source.js';

/** A camera's first frames are dark and tinted, until its exposure and white balance settle. */
const WARM_UP_MS = 1000;

/** Opens a source for one full-resolution RGB frame, treated as the Camera pane would treat it. */
export async function takeSnapshot(request: SourceRequest, look: Look): Promise<RgbPixels & { note?: string }> {
  const pipeline = new Pipeline(() => {});
  pipeline.setView(look, undefined);
  let source: Source | undefined;
  try {
    source = await openSource(request);
    pipeline.accept(await source.next(0), source.isCamera);
    if (source.isCamera) pipeline.accept(await source.next(performance.now() + WARM_UP_MS), true);
    const frame = pipeline.filtered;
    if (!frame) throw new Error(`No picture came from ${source.name}.`);
    const data = withMats((keep) => keep(frame.cvtColor(cv.COLOR_BGR2RGB)).getData());
    return { width: frame.cols, height: frame.rows, channels: 3, data, note: source.note };
  } catch (error) {
    throw new Error(error instanceof SourceError ? `${error.message} ${error.advice}` : messageOf(error));
  } finally {
    source?.close();
    pipeline.clear();
  }
}
