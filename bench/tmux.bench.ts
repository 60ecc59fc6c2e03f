// The whole app inside a stock tmux at 120x40, behind simulated links.
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../src/system/paths.js';
import { report } from './figures.js';
import { makeStampedClip } from './stamped-clip.js';
import { Viewer } from './viewer.js';

const WARM_UP_MS = 3000;
const SECONDS = 7;
const LINKS = [
  { name: '1 Mbit/s, 40 ms', kbit: 1000, roundTripMs: 40 },
  { name: '256 kbit/s, 100 ms', kbit: 256, roundTripMs: 100 },
];

const app = [process.execPath, packagePath('bin/halflight.js'), '--source', await makeStampedClip()];

for (const link of LINKS) {
  const server = ['-u', '-f', '/dev/null', '-L', `halflight-bench-${process.pid}-${link.kbit}`];
  const viewer = new Viewer([...server, 'new-session', ...app], { link, program: 'tmux' });
  try {
    await viewer.settleIn();
    await sleep(WARM_UP_MS);
    const { fps, lagP95Ms, kbit } = await viewer.watch(SECONDS);
    report(
      `${link.name}, in tmux`,
      `${fps.toFixed(1)} fps, lag p95 ${lagP95Ms.toFixed(0)} ms, ${kbit.toFixed(0)} kbit/s`,
    );
  } finally {
    spawnSync('tmux', [...server, 'kill-server']);
    await viewer.stop();
  }
}
