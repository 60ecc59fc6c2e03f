import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './files.js';

function ffprobe(path: string, ...args: string[]) {
  return JSON.parse(execFileSync('ffprobe', ['-v', 'quiet', ...args, '-of', 'json', path]).toString());
}

/** What FFmpeg finds by decoding the whole file. */
export function probeVideo(path: string) {
  const entries = 'stream=width,height,nb_read_frames,r_frame_rate';
  const [{ width, height, nb_read_frames: frames, r_frame_rate: rate }] = ffprobe(
    path,
    '-count_frames',
    '-show_entries',
    entries,
  ).streams;
  const [numerator, denominator] = rate.split('/').map(Number);
  return { width, height, frames: Number(frames), seconds: (frames * denominator) / numerator };
}

/** Its tracks, its length, and when each frame shows. */
export function probeTiming(path: string) {
  const { streams, format, packets } = ffprobe(
    path,
    '-show_streams',
    '-show_format',
    '-show_entries',
    'packet=codec_type,pts_time',
  );
  const times: number[] = packets
    .filter((packet) => packet.codec_type === 'video')
    .map((packet) => Number(packet.pts_time));
  return {
    streams,
    codecs: streams.map((stream) => stream.codec_name),
    seconds: Number(format.duration),
    times: times.sort((a, b) => a - b),
  };
}

/** Makes a file in a new folder. `options` are split at spaces, after `inputs`, which are paths or lavfi graphs. */
export function makeClip(name: string, inputs: string | string[], options = '') {
  const path = join(scratchFolder(), name);
  const args = [inputs].flat().flatMap((input) => [...(input.startsWith('/') ? [] : ['-f', 'lavfi']), '-i', input]);
  execFileSync('ffmpeg', ['-v', 'error', ...args, ...options.split(' ').filter(Boolean), `file:${path}`], {
    stdio: 'pipe',
  });
  return path;
}

/** Files back to back, as when a camera changes its settings. */
export function joinClips(name: string, ...paths: string[]) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, Buffer.concat(paths.map((part) => readFileSync(part))));
  return path;
}

/** Writes a display matrix into the first track of an MP4, as a phone does. */
export function setMatrix(path: string, [a, b, c, d]: number[]) {
  const bytes = readFileSync(path);
  const matrixAt = bytes.indexOf('tkhd') + 44;
  for (const [index, value] of [a, b, 0, c, d].entries()) bytes.writeInt32BE(value * 65_536, matrixAt + 4 * index);
  writeFileSync(path, bytes);
  return path;
}
