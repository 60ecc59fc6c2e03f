import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { errorCode } from '../system/errors.js';
import { FfmpegMissingError } from './run.js';

/** Versions of libavformat, times 1000. Builds from git have no release number, but all have this. */
export const FFMPEG_4_4 = 58_076;
export const FFMPEG_5 = 59_000;
const ANSWER_MS = 20_000;

export interface Abilities {
  /** As it calls itself, such as `5.1.9-0+deb12u1`. */
  name: string;
  version: number;
  encoders: ReadonlySet<string>;
}

/** Reads the banner that FFmpeg starts with. */
export function versionIn(text: string): number | undefined {
  const match = /libavformat +(\d+)\. *(\d+)/.exec(text);
  return match ? Number(match[1]) * 1000 + Number(match[2]) : undefined;
}

async function ask(): Promise<Abilities> {
  const { stdout, stderr } = await promisify(execFile)('ffmpeg', ['-encoders'], { timeout: ANSWER_MS });
  return {
    name: /version (\S+)/.exec(stderr)?.[1] ?? 'unknown',
    version: versionIn(stderr) ?? 0,
    encoders: new Set([...stdout.matchAll(/^ [VAS]\S{5} (\w\S*)/gm)].map((match) => match[1])),
  };
}

let answer: Promise<Abilities> | undefined;

/** What the system's FFmpeg is and can write. Asking takes as long as starting it, so playing a file never does. */
export function findAbilities(): Promise<Abilities> {
  answer ??= ask().catch((error: unknown) => {
    answer = undefined;
    throw errorCode(error) === 'ENOENT' ? new FfmpegMissingError() : error;
  });
  return answer;
}
