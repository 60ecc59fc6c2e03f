import PQueue from 'p-queue';
import { saveNewFile, timestamp } from '../system/files.js';
import type { Size } from '../system/geometry.js';
import { cv, type Mat } from '../vision/opencv.js';
import type { Pipeline } from './pipeline.js';

const JPEG_QUALITY = 95;

/** Saves photos of what the pipeline holds. */
export class Capture {
  /** Photos are saved in turn, so that their names are in the order taken. */
  private readonly saving = new PQueue({ concurrency: 1 });

  constructor(private readonly pipeline: Pipeline) {}

  async savePhoto(folder: string): Promise<Size & { path: string }> {
    const frame = this.frame();
    const size = { width: frame.cols, height: frame.rows };
    const jpeg = cv.imencode('.jpg', frame, [cv.IMWRITE_JPEG_QUALITY, JPEG_QUALITY]);
    const stem = `photo-${timestamp()}`;
    const path = await this.saving.add(() => saveNewFile(folder, stem, '.jpg', jpeg), { throwOnTimeout: true });
    return { ...size, path };
  }

  async finish(): Promise<void> {
    await this.saving.onIdle();
  }

  private frame(): Mat {
    const frame = this.pipeline.filtered;
    if (!frame) throw new Error('There is no picture to save.');
    return frame;
  }
}
