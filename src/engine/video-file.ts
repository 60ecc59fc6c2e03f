import { closeSync, fsyncSync, openSync, statfsSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import type { Size } from '../system/geometry.js';
import { resized, withMats } from '../vision/mats.js';
import { cv, type Mat, type VideoWriter } from '../vision/opencv.js';

/** MPEG-4 part 2 where it fits: a Pi encodes it in real time, and it holds no frames back. */
export const VIDEO_CODECS: Record<string, string> = {
  '.mkv': 'mp4v',
  '.mp4': 'mp4v',
  '.mov': 'mp4v',
  '.avi': 'MJPG',
  '.webm': 'VP80',
};

/** OpenCV ignores failed writes, so we stop while there is still room to finish the file. */
const SPARE_BYTES = 8e6;
const FRAMES_BETWEEN_CHECKS = 10;

/** A video being written. */
export class VideoFile {
  frameCount = 0;
  private readonly writer: VideoWriter;
  private readonly size: Size;

  static checkRoom(folder: string): void {
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize < SPARE_BYTES) throw new Error('the disk is full');
  }

  constructor(
    private readonly path: string,
    { width, height }: Size,
    fps: number,
  ) {
    // Video codecs take even sizes only.
    this.size = { width: Math.max(2, width - (width % 2)), height: Math.max(2, height - (height % 2)) };
    const codec = cv.VideoWriter.fourcc(VIDEO_CODECS[extname(path).toLowerCase()]);
    this.writer = new cv.VideoWriter(resolve(path), codec, fps, new cv.Size(this.size.width, this.size.height), true);
    if (!cv.isWriterOpen(this.writer)) throw new Error('OpenCV could not start a video file there');
  }

  write(frame: Mat): void {
    if (this.frameCount % FRAMES_BETWEEN_CHECKS === 0) VideoFile.checkRoom(dirname(this.path));
    const { width, height } = this.size;
    const fits = frame.cols === width && frame.rows === height;
    withMats((keep) => this.writer.write(fits ? frame : keep(resized(frame, width, height))));
    this.frameCount++;
  }

  close(): void {
    this.writer.release();
    try {
      const descriptor = openSync(this.path, 'r');
      fsyncSync(descriptor);
      closeSync(descriptor);
    } catch {
      // Someone removed the file meanwhile, or its disk cannot sync; closing must still succeed.
    }
  }
}
