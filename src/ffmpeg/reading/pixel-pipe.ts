import type { Socket } from 'node:net';
import { openSocketPair } from '../../system/socket-pair.js';

/** Carries a child's output straight into the buffer of whoever asks for it. */
export class PixelPipe {
  private socket!: Socket;
  /** Node asks where the next bytes go before we know, so a frame's first byte lands here. */
  private readonly firstByte = Buffer.alloc(1);
  private filling?: { target: Buffer; filled: number; done(isFull: boolean): void };
  private isClosed = false;

  /** `end` is for the child; destroy it once the child has it. */
  static async open(): Promise<{ pipe: PixelPipe; end: Socket }> {
    const pipe = new PixelPipe();
    const { reading, writing } = await openSocketPair({
      buffer: () => pipe.filling?.target.subarray(pipe.filling.filled) ?? pipe.firstByte,
      callback: (count) => pipe.take(count),
    });
    pipe.socket = reading.on('close', () => pipe.close());
    return { pipe, end: writing };
  }

  private constructor() {}

  /** False if the output ended first. */
  fill(target: Buffer): Promise<boolean> {
    return new Promise((done) => {
      if (this.isClosed) return done(false);
      this.filling = { target, filled: 0, done };
      this.socket.resume();
    });
  }

  close(): void {
    this.isClosed = true;
    this.socket.destroy();
    this.filling?.done(false);
  }

  /** Returns whether to read on. */
  private take(count: number): boolean {
    const { filling } = this;
    if (!filling) return false;
    if (filling.filled === 0) filling.target[0] = this.firstByte[0];
    filling.filled += count;
    if (filling.filled < filling.target.length) return true;
    this.filling = undefined;
    this.socket.pause();
    filling.done(true);
    return false;
  }
}
