import type { Readable, Writable } from 'node:stream';
import { type Input, pipeInput } from './input.js';

/** 64 Mbit, which no compressed live stream sends in the moment that FFmpeg takes to start. */
const OPENING_BYTES = 8e6;

/** Bytes from a pipe or a socket, for FFmpeg. Their start is kept until `settle`, since a decoder may begin again. */
export class Feed {
  readonly input: Input = pipeInput((stdin) => this.attach(stdin));
  private opening?: Buffer[] = [];
  private openingBytes = 0;
  private hasEnded = false;
  private stdin?: Writable;

  constructor(private readonly bytes: Readable) {
    bytes.on('data', this.pass).on('end', this.end).on('error', this.end).resume();
  }

  get isEmpty(): boolean {
    return this.openingBytes === 0;
  }

  /** Call it at the first frame. Returns whether the bytes come as fast as they are read, as from `cat`. */
  settle(): boolean {
    this.opening = undefined;
    return this.hasEnded || this.openingBytes >= OPENING_BYTES;
  }

  /** Stops reading, and leaves the stream open. */
  release(): void {
    this.bytes.off('data', this.pass).off('end', this.end).pause();
    this.stdin = undefined;
  }

  private attach(stdin: Writable): void {
    this.stdin = stdin.on('drain', () => this.stdin === stdin && this.bytes.resume());
    for (const chunk of this.opening ?? []) stdin.write(chunk);
    if (this.hasEnded) stdin.end();
    else this.bytes.resume();
  }

  private readonly pass = (chunk: Buffer): void => {
    // A pipe can hold a long wait for a key frame; FFmpeg finds the next one if it must begin again.
    if (this.opening && this.openingBytes < 4 * OPENING_BYTES) {
      this.opening.push(chunk);
      this.openingBytes += chunk.length;
    }
    const hasRoom = this.stdin?.write(chunk);
    if (!hasRoom && (!this.opening || this.openingBytes >= OPENING_BYTES)) this.bytes.pause();
  };

  private readonly end = (): void => {
    this.hasEnded = true;
    this.stdin?.end();
  };
}
