import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../system/errors.js';
import type { Pipeline } from './pipeline.js';
import type { SourceStatus } from './protocol.js';
import { openSource } from './sources/catalogue.js';
import type { SourceRequest } from './sources/request.js';
import { type Source, SourceError } from './sources/source.js';

const RETRY_MS = 1500;

/** Feeds the pipeline from a source, no faster than asked, and reopens the source for as long as it fails. */
export class SourcePlayer {
  fps = 30;
  private playing = new AbortController();
  private source?: Source;
  private hasSeenCamera = false;
  private reported = '';

  constructor(
    private readonly pipeline: Pipeline,
    private readonly report: (status: SourceStatus) => void,
  ) {}

  play(request: SourceRequest): void {
    this.stop();
    this.playing = new AbortController();
    this.fps = request.fps;
    void this.keepPlaying(request, this.playing.signal);
  }

  stop(): void {
    this.playing.abort();
    this.source?.close();
    this.source = undefined;
  }

  private async keepPlaying(request: SourceRequest, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      let source: Source | undefined;
      try {
        // Someone whose camera was unplugged wants to hear that, not to see the demo.
        source = await openSource(request, { mayUseDemo: !this.hasSeenCamera });
        if (signal.aborted) return source.close();
        this.source = source;
        await this.pump(source, request, signal);
      } catch (error) {
        if (signal.aborted) return;
        source?.close();
        this.source = undefined;
        this.pipeline.clear();
        const advice = error instanceof SourceError ? `${error.advice} ` : '';
        this.setStatus({ phase: 'failed', problem: messageOf(error), advice: `${advice}Halflight keeps trying.` });
        await sleep(RETRY_MS);
      }
    }
  }

  private async pump(source: Source, { fps }: SourceRequest, signal: AbortSignal): Promise<void> {
    const intervalMs = 1000 / fps;
    const { name, isCamera, note } = source;
    for (let notBefore = performance.now(); !signal.aborted; await nextTurn()) {
      const frame = await source.next(notBefore);
      if (signal.aborted) return frame?.release();
      // Steady on average, with slack so that a source at the same rate never loses a frame to jitter.
      notBefore = Math.max(notBefore + intervalMs, performance.now() + intervalMs / 4);
      this.hasSeenCamera ||= isCamera;
      if (frame)
        this.setStatus({ phase: 'live', name, size: { width: frame.cols, height: frame.rows }, isCamera, note });
      this.pipeline.accept(frame, isCamera);
    }
  }

  private setStatus(status: SourceStatus): void {
    const text = JSON.stringify(status);
    if (text !== this.reported) this.report(status);
    this.reported = text;
  }
}
