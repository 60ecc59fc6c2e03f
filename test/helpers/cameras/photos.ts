import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';

export function captures({ home }: { home: string }) {
  const folder = join(home, 'captures');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => !name.startsWith('.')).map((name) => join(folder, name));
}

/** A photo of the stand-in cameras' scene: its size, and the corner with the green mark at its settled brightness. */
export async function describePhoto(path: string | Buffer) {
  const { width, height } = await sharp(path).metadata();
  const data = await sharp(path).resize(50, 50, { fit: 'fill' }).removeAlpha().raw().toBuffer();
  const corners = { 'top left': 0, 'top right': 49, 'bottom left': 49 * 50, 'bottom right': 50 * 50 - 1 };
  const [mark] = Object.entries(corners).find(([, at]) => data[3 * at + 1] > 180 && data[3 * at] < 80) ?? ['unseen'];
  return `${width}x${height}, mark ${mark}`;
}

/** Make, model and time, as FFmpeg reads them. */
export function exifOf(path: string) {
  const report = execFileSync('ffprobe', ['-v', 'error', '-show_entries', 'frame_tags', '-of', 'json', path]);
  const { Make, Model, DateTimeOriginal } = JSON.parse(report.toString()).frames[0].tags;
  return [Make, Model, DateTimeOriginal].join('|');
}
