import { clamp } from 'es-toolkit';
import { areaOf, type Size } from '../../system/geometry.js';
import type { Container } from './containers.js';

export interface CodecOptions extends Size {
  fps: number;
  /** Frames come in real time, and the file must play wherever it is cut off. */
  isLive?: boolean;
  /** The Raspberry Pi's own encoder. Ask `hardwareEncodes` first. */
  usesHardware?: boolean;
  /** Frames come unevenly. FFmpeg gets an MP4's length wrong if it also reorders them. */
  isUneven?: boolean;
}

export const HARDWARE_ENCODER = 'h264_v4l2m2m';
/** For encoders that cannot aim at a quality: 9 Mbit/s at 1080p30, within the 25 that the Pi's encoder takes. */
const BITS_PER_PIXEL = 0.15;
const BIT_RATES = { lowest: 1e6, highest: 25e6 };
const LIVE_KEY_FRAME_SECONDS = 2;

/** Frames reach FFmpeg as OpenCV converts them, by BT.601. Untagged, a player would take large ones for BT.709. */
const TAGS = ['-colorspace', 'smpte170m', '-color_primaries', 'bt709', '-color_trc', 'bt709', '-color_range', 'tv'];

/** For each codec, the encoders that will do, best first. A build without H.264 still has MPEG-4 part 2. */
function candidates(options: CodecOptions): Record<Container['video'], Record<string, string[]>> {
  const { fps, isLive, usesHardware, isUneven } = options;
  const bits = Math.round(clamp(areaOf(options) * fps * BITS_PER_PIXEL, BIT_RATES.lowest, BIT_RATES.highest));
  const rate = ['-b:v', String(bits)];
  const x264 = isLive
    ? ['-preset', 'ultrafast', '-tune', 'zerolatency']
    : ['-preset', 'medium', ...(isUneven ? ['-bf', '0'] : [])];
  return {
    h264: {
      ...(usesHardware && { [HARDWARE_ENCODER]: rate }),
      libx264: [...x264, '-crf', '23'],
      libopenh264: rate,
      mpeg4: ['-q:v', '3'],
    },
    vp8: { libvpx: [...rate, '-crf', '10', '-cpu-used', '4', '-auto-alt-ref', '0'], 'libvpx-vp9': rate },
    mjpeg: { mjpeg: ['-q:v', '3'] },
  };
}

export function videoArgs({ video }: Container, options: CodecOptions, encoders: ReadonlySet<string>): string[] {
  const choices = Object.entries(candidates(options)[video]);
  const [name, settings] = choices.find(([encoder]) => encoders.has(encoder)) ?? [];
  if (!name || !settings) throw new Error(`this FFmpeg was built without ${choices[0][0]}`);
  return [
    ...['-c:v', name, ...settings],
    ...(video === 'mjpeg' ? ['-pix_fmt', 'yuvj420p'] : ['-pix_fmt', 'yuv420p', ...TAGS]),
    ...(options.isLive ? ['-g', String(Math.ceil(options.fps * LIVE_KEY_FRAME_SECONDS))] : []),
  ];
}
