import type { Socket } from 'node:net';
import { Run } from '../run.js';
import { PixelPipe } from './pixel-pipe.js';
import { type FrameHeader, Report } from './report.js';

/** Room for 8K. A file can claim any size. */
const MOST_FRAME_BYTES = 512e6;

/** One run of FFmpeg that writes raw frames and reports on each. */
export class Decoding {
  readonly report = new Report();
  readonly run: Run;
  private buffer = Buffer.alloc(0);
  private hasEnded = false;
  private wake?: () => void;

  static async start(args: readonly string[]): Promise<Decoding> {
    const { pipe, end } = await PixelPipe.open();
    try {
      return new Decoding(args, pipe, end);
    } finally {
      end.destroy();
    }
  }

  private constructor(
    args: readonly string[],
    private readonly pipe: PixelPipe,
    output: Socket,
  ) {
    const onLine = (line: string): void => {
      this.report.read(line);
      if (this.report.headers.length > 0) this.wake?.();
    };
    const onEnd = (): void => {
      this.hasEnded = true;
      this.wake?.();
    };
    this.run = new Run(args, { output, onLine });
    this.run.ended.then(onEnd, onEnd);
  }

  /** Undefined once FFmpeg has ended. `data` is overwritten by the next call. */
  async read(channels: number): Promise<(FrameHeader & { data: Buffer }) | undefined> {
    while (this.report.headers.length === 0 && !this.hasEnded) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    const header = this.report.headers.shift();
    if (!header) return undefined;
    const length = header.width * header.height * channels;
    if (length > MOST_FRAME_BYTES) throw new Error(`A frame of ${header.width}x${header.height} is too large.`);
    if (length !== this.buffer.length) this.buffer = Buffer.allocUnsafe(length);
    return (await this.pipe.fill(this.buffer)) ? { ...header, data: this.buffer } : undefined;
  }

  close(): void {
    this.run.kill();
    this.pipe.close();
  }
}
