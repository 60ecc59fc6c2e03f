import { findAbilities } from '../abilities.js';
import type { Decoder } from '../reading/decoder.js';
import { fileUrl } from '../reading/input.js';
import type { MediaTrack } from '../reading/report.js';
import { Run } from '../run.js';
import { type CodecOptions, videoArgs } from './codecs.js';
import { type Container, containerFor, VIDEO_EXTENSIONS } from './containers.js';
import { frameHeader, streamHeader } from './matroska.js';
import { NO_OTHER_TRACKS, otherTracksOf } from './other-tracks.js';

/** The width and the height must be even. */
export interface EncodeOptions extends CodecOptions {
  /** The time of the first frame, where the sound starts before it. */
  startSeconds?: number;
  /** Whose sound, subtitles and tags are kept. Open it with `keepsSoundInStep`. */
  original?: Decoder;
}

/** Whole numbers for 24, 25, 30, 50 and 60 fps and for 29.97, and within the 16 bits that MPEG-4 part 2 allows. */
const TICKS_PER_SECOND = 60_000;
/** What is lost when FFmpeg itself is killed. */
const FRAGMENT_MS = 500;
/** FFmpeg 4 and 5 can end with success after a failed write. */
const WRITE_FAULTS: [RegExp, string][] = [
  [/No space left on device/, 'the disk is full'],
  [/Disk quota exceeded/, 'the disk quota is used up'],
  [/File too large/, 'the file is too large for this disk'],
  [/Error (writing trailer|closing file)/, 'the disk reported an error'],
];

function timingArgs({ hasFixedRate }: Container, { isLive, fps }: EncodeOptions): string[] {
  // A recording repeats or drops frames to hold one rate, which every player and editor takes.
  if (isLive) return ['-vsync', 'cfr', '-r', String(fps)];
  return hasFixedRate ? ['-vsync', 'vfr'] : ['-vsync', 'passthrough', '-enc_time_base:v', `1/${TICKS_PER_SECOND}`];
}

function containerArgs({ format }: Container, { isLive }: EncodeOptions): string[] {
  const isMp4 = format === 'mp4' || format === 'mov';
  if (!isLive) return isMp4 ? ['-movflags', '+faststart'] : [];
  // The header waits for the first fragment, because a hardware encoder describes its stream only with a frame.
  const fragments = [
    '-movflags',
    '+empty_moov+delay_moov+default_base_moof',
    '-frag_duration',
    String(FRAGMENT_MS * 1000),
  ];
  return [...(isMp4 ? fragments : ['-cluster_time_limit', String(FRAGMENT_MS)]), '-flush_packets', '1'];
}

/** A video file being written. Its errors fit after "Cannot save X: ". */
export class Encoder {
  /** Settles when FFmpeg has ended, which before `finish` is always a failure. */
  readonly ended: Promise<void>;
  private written = Promise.resolve();
  private last?: { frame: Uint8Array; seconds: number };

  /** The extension of `path` chooses the container and the codec. */
  static async open(path: string, options: EncodeOptions): Promise<Encoder> {
    const { fps, startSeconds = 0, original } = options;
    const container = containerFor(path);
    if (!container) throw new Error(`its name must end in ${VIDEO_EXTENSIONS.join(', ')}`);
    const { encoders } = await findAbilities();
    const others = original ? otherTracksOf(original, container, encoders) : NO_OTHER_TRACKS;
    const args = [
      // The header says all, so there is nothing to probe.
      ...[
        '-probesize',
        '32',
        '-fpsprobesize',
        '0',
        '-itsoffset',
        startSeconds.toFixed(6),
        '-f',
        'matroska',
        '-i',
        'pipe:0',
      ],
      ...others.inputs,
      ...['-map', '0:v', ...videoArgs(container, options, encoders), '-vf', 'setsar=1'],
      ...timingArgs(container, options),
      ...others.options,
      ...[
        ...containerArgs(container, options),
        '-max_muxing_queue_size',
        '4096',
        '-f',
        container.format,
        '-y',
        fileUrl(path),
      ],
      ...others.furtherOutputs,
    ];
    const run = new Run(args, { outlivesUs: true });
    run.input.write(streamHeader(options, fps));
    return new Encoder(run, fps, others.leftOut);
  }

  private constructor(
    private readonly run: Run,
    private readonly fps: number,
    /** Tracks of the original that this container cannot hold. */
    readonly leftOut: readonly MediaTrack[],
  ) {
    this.ended = run.ended.then((hasSucceeded) => {
      const fault = WRITE_FAULTS.find(([pattern]) => run.complaints.some((line) => pattern.test(line)))?.[1];
      if (fault) throw new Error(fault);
      if (!hasSucceeded || !run.input.writableEnded)
        throw new Error(`FFmpeg stopped (${run.complaints[0] ?? 'it gave no reason'})`);
    });
    this.ended.catch(() => {});
  }

  /** Bytes that FFmpeg has yet to take. */
  get backlog(): number {
    return this.run.input.writableLength;
  }

  /** Queues an I420 frame, which must not be changed while it is in the backlog, nor if it is the last. Times must grow. */
  write(frame: Uint8Array, seconds: number): void {
    this.last = { frame, seconds };
    this.run.input.write(frameHeader(Math.max(0, seconds), frame.length));
    this.written = new Promise((resolve) => this.run.input.write(frame, () => resolve()));
  }

  /** Waits until FFmpeg has taken every frame so far. Rejects if it has failed. */
  async drain(): Promise<void> {
    await this.written;
    if (!this.run.input.writable) await this.ended;
  }

  /** Ends the video at `seconds`. A last frame can only have the usual length, so a longer one is written twice. */
  async finish(seconds = 0): Promise<void> {
    const { last, fps } = this;
    if (last && seconds - last.seconds > 1.9 / fps) this.write(last.frame, seconds - 1 / fps);
    this.run.input.end();
    await this.ended;
  }

  /** Gives the file up, and resolves when FFmpeg has let go of it. */
  async abort(): Promise<void> {
    this.run.kill();
    await this.ended.catch(() => {});
  }
}
