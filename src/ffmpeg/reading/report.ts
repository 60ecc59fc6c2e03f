import type { Size } from '../../system/geometry.js';
import { versionIn } from '../abilities.js';
import { type Colours, PRIMARIES, TRANSFERS } from './colours.js';
import { type Planes, planesOf } from './planes.js';

export interface MediaTrack {
  index: number;
  kind: 'video' | 'audio' | 'subtitle';
  codec: string;
  /** Its usual rate. */
  fps?: number;
  /** Its mean rate, which differs where frames come unevenly. */
  meanFps?: number;
  /** It is to be turned or flipped. */
  hasMatrix?: boolean;
}

export interface FrameHeader extends Size {
  seconds?: number;
  isKey: boolean;
  isDamaged: boolean;
  isInterlaced: boolean;
  colours: Colours;
  /** Of its pixels, by FFmpeg's name. */
  format: string;
  planes?: Planes;
}

// Not anchored: FFmpeg's threads break into each other's lines, though never into one message.
const FRAME = /n: *\d+ pts: *(\S+) pts_time:.* fmt:(\w+) .*\bs:(\d+)x(\d+) i:(\w) iskey:(\d)/;
const TRACK = /^\[info\] +Stream #0:(\d+)\S*: (Video|Audio|Subtitle): (\w+)/;

function rateIn(line: string, unit: 'fps' | 'tbr'): number | undefined {
  const [, number, thousands] = new RegExp(`, ([\\d.]+)(k?) ${unit}`).exec(line) ?? [];
  if (!number) return undefined;
  const rate = Number(number) * (thousands ? 1000 : 1);
  // Two decimals are printed, and 29.97 stands for 30000/1001.
  const television = Math.round(rate) / 1.001;
  return Math.abs(rate - television) < 0.006 && !Number.isInteger(rate) ? television : rate;
}

/**
 * What a decoding FFmpeg says in its log: first about its input, and then, through `showinfo`, about each frame before
 * the pixels are written. Asking ffprobe instead would double the wait for a picture, and cannot be done on a pipe.
 */
export class Report {
  version = 0;
  /** Such as `mov` or `mpegts`. Present once the input has been opened. */
  format?: string;
  seconds?: number;
  readonly tracks: MediaTrack[] = [];
  /** The one that is decoded. */
  video?: MediaTrack;
  /** A container that the input's list did not allow. */
  refusedFormat?: string;
  /** Of the frames whose pixels have not been read yet. */
  readonly headers: FrameHeader[] = [];
  private header?: FrameHeader;
  /** What has been said since the header's line: its colours come in four messages, which others can part. */
  private tags = '';
  private isNextDamaged = false;

  read(line: string): void {
    if (this.video) this.readFrames(line);
    else this.readInput(line);
  }

  private readInput(line: string): void {
    this.version ||= versionIn(line) ?? 0;
    this.format ??= /^\[info\] Input #0, (\w+)/.exec(line)?.[1];
    this.refusedFormat ??= /\[(\w+)\S* @ \w+\] \[error\] Format not on whitelist/.exec(line)?.[1];
    const duration = /^\[info\] {3}Duration: (\d+):(\d+):([\d.]+)/.exec(line);
    if (duration) this.seconds = duration.slice(1).reduce((total, part) => total * 60 + Number(part), 0);
    const track = TRACK.exec(line);
    if (track) {
      const [index, kind] = [Number(track[1]), track[2].toLowerCase() as MediaTrack['kind']];
      this.tracks.push({ index, kind, codec: track[3], fps: rateIn(line, 'tbr'), meanFps: rateIn(line, 'fps') });
    }
    const last = this.tracks.at(-1);
    if (last && line.includes(' displaymatrix: ')) last.hasMatrix = true;
    const chosen = /^\[info\] +Stream #0:(\d+) -> #0:0/.exec(line);
    if (chosen) this.video = this.tracks.find(({ index }) => index === Number(chosen[1]));
  }

  private readFrames(line: string): void {
    if (line.includes('corrupt decoded frame')) this.isNextDamaged = true;
    const frame = FRAME.exec(line);
    if (frame) {
      this.header = {
        seconds: frame[1] === 'NOPTS' ? undefined : Number(frame[1]) / 1e6,
        format: frame[2],
        width: Number(frame[3]),
        height: Number(frame[4]),
        isInterlaced: frame[5] !== 'P',
        isKey: frame[6] === '1',
        isDamaged: this.isNextDamaged,
        colours: {},
      };
      this.isNextDamaged = false;
      this.tags = '';
    }
    const { header } = this;
    if (!header) return;
    if (line.includes('color_')) this.tags += line;
    if (!line.includes('color_trc:')) return;
    const { tags } = this;
    header.colours.primaries = PRIMARIES.find((name) => tags.includes(`color_primaries:${name}`));
    header.colours.transfer = TRANSFERS.find((name) => tags.includes(`color_trc:${name}`));
    header.planes = planesOf(header.format, /color_range:(\w+)/.exec(tags)?.[1], /color_space:(\w+)/.exec(tags)?.[1]);
    this.headers.push(header);
    this.header = undefined;
  }
}
