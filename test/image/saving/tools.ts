import { execFileSync } from 'node:child_process';

export const ffmpeg = (line: string, ...more: string[]) =>
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...line.split(' '), ...more]);

export const exiftool = (...args: string[]) => execFileSync('exiftool', ['-q', '-m', ...args], { encoding: 'utf8' });

/** By group and name, as in `IPTC:Keywords`. */
export const tagsOf = (...paths: string[]) => JSON.parse(exiftool('-json', '-n', '-G0', '-a', ...paths));
