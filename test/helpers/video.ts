import { execFileSync } from 'node:child_process';

/** What FFmpeg finds by decoding the whole file. */
export function probeVideo(path: string) {
  const entries = 'stream=width,height,nb_read_frames,r_frame_rate';
  const output = execFileSync('ffprobe', [
    '-v',
    'quiet',
    '-count_frames',
    '-show_entries',
    entries,
    '-of',
    'json',
    path,
  ]);
  const [{ width, height, nb_read_frames: frames, r_frame_rate: rate }] = JSON.parse(output.toString()).streams;
  const [numerator, denominator] = rate.split('/').map(Number);
  return { width, height, frames: Number(frames), seconds: (frames * denominator) / numerator };
}
