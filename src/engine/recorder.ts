import { closeSync, mkdirSync, openSync } from 'node:fs';
import PQueue from 'p-queue';
import { causeOf, messageOf } from '../system/errors.js';
import { claimFreeName, timestamp } from '../system/files.js';
import type { Mat } from '../vision/opencv.js';
import type { Pipeline } from './pipeline.js';
import { VideoFile } from './video-file.js';

/** A longer gap, as when the camera was unplugged, is left out instead of being filled with one frame. */
const LONGEST_GAP_MS = 2000;

interface Recording {
  file: VideoFile;
  path: string;
  fps: number;
  startedAt: number;
}

/** Saves video of what the pipeline holds. */
export class Recorder {
  private recording?: Recording;
  /** Starting takes a moment, and a stop that follows at once must not overtake it. */
  private readonly starting = new PQueue({ concurrency: 1 });

  constructor(
    private readonly pipeline: Pipeline,
    private readonly onCutShort: (cause: string) => void,
  ) {
    pipeline.onFrame(() => this.record());
  }

  get isRecording(): boolean {
    return this.recording !== undefined;
  }

  /** Matroska, because it plays without its ending, as after a power cut. */
  start(folder: string, fps: number): Promise<string> {
    const start = async (): Promise<string> => {
      const { cols: width, rows: height } = this.frame();
      try {
        mkdirSync(folder, { recursive: true });
        VideoFile.checkRoom(folder);
        const claim = async (candidate: string): Promise<void> => closeSync(openSync(candidate, 'wx'));
        const path = await claimFreeName(folder, `video-${timestamp()}`, '.mkv', claim);
        this.recording = { file: new VideoFile(path, { width, height }, fps), path, fps, startedAt: performance.now() };
        this.record();
        return path;
      } catch (error) {
        throw new Error(`Cannot record in ${folder}: ${causeOf(error)}.`);
      }
    };
    return this.starting.add(start, { throwOnTimeout: true });
  }

  async stop(): Promise<{ path: string; seconds: number } | undefined> {
    await this.starting.onIdle();
    this.record();
    const recording = this.endRecording();
    return recording && { path: recording.path, seconds: recording.file.frameCount / recording.fps };
  }

  private frame(): Mat {
    const frame = this.pipeline.filtered;
    if (!frame) throw new Error('There is no picture to save.');
    return frame;
  }

  private endRecording(): Recording | undefined {
    const { recording } = this;
    this.recording = undefined;
    recording?.file.close();
    return recording;
  }

  /** Repeats or drops frames to keep the file in step with the clock, whatever rate the source really has. */
  private record(): void {
    const { recording } = this;
    const frame = recording && this.pipeline.filtered;
    if (!recording || !frame) return;
    const behindMs = (): number =>
      performance.now() - recording.startedAt - (recording.file.frameCount * 1000) / recording.fps;
    if (behindMs() > LONGEST_GAP_MS) recording.startedAt += behindMs();
    try {
      for (let due = Math.floor((behindMs() * recording.fps) / 1000 + 1.5); due > 0; due--) recording.file.write(frame);
    } catch (error) {
      this.endRecording();
      this.onCutShort(messageOf(error));
    }
  }
}
