import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { once as cached } from 'es-toolkit';
import { onTestFinished } from 'vitest';
import { PROGRAM } from './cli.js';
import { scratchFolder } from './files.js';
import { until } from './pty.js';
import { makeClip } from './video.js';

const room = cached(() =>
  makeClip('room.png', 'mandelbrot=s=320x240:start_scale=0.4', '-vf eq=saturation=0.3:contrast=0.7 -frames:v 1'),
);

/** A still, detailed room at 15 fps, after `filters`. A dark figure crosses it from left to right during each walk. */
export function roomClip({ seconds = 8, walks = [] as number[][], filters = 'null', name = 'room.mp4', options = '' }) {
  const x = walks.map(([from, to]) => `between(t,${from},${to})*(400+(t-${from})*290/${to - from})`).join('+') || '0';
  const graph = `[0]loop=-1:1,setpts=N/15/TB,fps=15[room];[room][1]overlay=x='${x}-400':y=80,format=yuv420p,${filters}`;
  return makeClip(
    name,
    [room(), 'color=0x102030:s=30x80:r=15'],
    `-filter_complex ${graph} -t ${seconds} -preset ultrafast ${options}`,
  );
}

/** Starts `halflight watch --json` for one test. */
export function startWatch(args: string[], { env = {}, home = scratchFolder(), launcher = [] as string[] } = {}) {
  const [command, ...rest] = [...launcher, process.execPath, PROGRAM, 'watch', '--json', ...args];
  const child = spawn(command, rest, { env: { ...process.env, HALFLIGHT_HOME: home, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (output[name] += text));
  const status = once(child, 'close').then(([code]) => code);
  const events = () => (output.stdout.match(/.+\n/g) ?? []).map((line) => JSON.parse(line));
  const captures = join(home, 'captures');
  const stop = () => {
    child.kill('SIGTERM');
    return status;
  };
  onTestFinished(stop);
  return {
    ...{ child, home, output, status, events, stop, captures },
    saved: () => (existsSync(captures) ? readdirSync(captures).sort() : []).map((name) => join(captures, name)),
    said: (text: string, count = 1) =>
      until(
        () => output.stderr.split(text).length > count,
        () => output.stderr,
      ),
    reported: (count: number) =>
      until(
        () => events().length >= count,
        () => output.stdout + output.stderr,
      ),
  };
}

/** Watches a file to its end. */
export async function watchFile(path: string, args: string[] = [], options = {}) {
  const watch = startWatch(['--source', path, ...args], options);
  const status = await watch.status;
  const events = watch.events();
  const story = events.map(({ event, trigger }) => `${trigger} ${event}`);
  return { ...watch, ...watch.output, status, events, story, times: events.map(({ seconds }) => seconds) };
}
