import { execFile } from 'node:child_process';
import { packagePath } from '../../src/system/paths.js';

export const PROGRAM = packagePath('bin/halflight.js');

/** Runs the real program without a terminal. */
export function halflight(args: string[], { env = {}, cwd }: { env?: NodeJS.ProcessEnv; cwd?: string } = {}) {
  return new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, cwd, maxBuffer: 64e6 };
    const child = execFile(process.execPath, [PROGRAM, ...args], options, (_error, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin?.end();
  });
}
