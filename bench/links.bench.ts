// The README's figures: the whole app in a pty at 120x40, behind simulated links, beside timg, chafa and mpv where they
// are installed.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { toSharp } from '../src/image/sharp.js';
import { findProgram } from '../src/setup/programs.js';
import { EmulatedScreen } from '../test/helpers/screen.js';
import { detailOf, framesOf, type Snapshot, takeSnapshot } from './detail.js';
import { quantile, report } from './figures.js';
import { CLIP_FPS, makeStampedClip } from './stamped-clip.js';
import { describe, type Viewer, type Viewing, viewing } from './viewer.js';

const SECONDS = 7;
const LINKS = [
  { name: 'unlimited', kbit: 0, roundTripMs: 0 },
  { name: '1 Mbit/s, 40 ms', kbit: 1000, roundTripMs: 40 },
  { name: '256 kbit/s, 100 ms', kbit: 256, roundTripMs: 100 },
];

const clip = await makeStampedClip();
const SOURCE = ['--source', clip];
const PEERS = [
  { name: 'timg -ph', program: 'timg', args: ['-ph', '-g120x38', clip] },
  { name: 'timg -pq', program: 'timg', args: ['-pq', '-g120x38', clip] },
  { name: 'mpv', program: 'mpv', args: ['--really-quiet', '--vo=tct', clip] },
].filter(({ program }) => findProgram(program));

async function reportViewing(label: string, seen: Viewing): Promise<void> {
  report(label, `detail ${(await detailOf(seen.snapshots, clip)).toFixed(1)} dB, ${describe(seen)}`);
}

const compare = (own: Viewing, peer: Viewing): string =>
  `1/${(peer.bytesPerCell / own.bytesPerCell).toFixed(0)} of the bytes, ${(own.cpuPercent / peer.cpuPercent).toFixed(1)}x the CPU`;

/** Turns the sketch on several times: how soon the status line says so, and how soon most of the picture is white. */
async function timeKeys(viewer: Viewer): Promise<string> {
  const saysSketch = (): boolean => viewer.lines()[38].includes('sketch');
  const isWhite = (): boolean =>
    [12, 24, 36, 48, 60].filter((y) => (viewer.pixel(30, y) & 0xc0c0c0) === 0xc0c0c0).length >= 3;
  const times: number[][] = [];
  for (let press = 0; press < 7; press++) {
    times.push(await Promise.all([viewer.timeUntil(isWhite), viewer.timeUntil(saysSketch, 'p')]));
    await sleep(400);
    viewer.press('p');
    await sleep(1000 + press * 7);
  }
  const [picture, text] = [0, 1].map((index) => times.map((pair) => pair[index]));
  const range = (values: number[]): string =>
    `${quantile(values, 0.5).toFixed(0)} ms (worst ${Math.max(...values).toFixed(0)})`;
  return `text ${range(text)}, picture ${range(picture)}`;
}

/** chafa plays no video, so it draws the frames that we were judged on, one by one. */
async function drawWithChafa(numbers: number[]): Promise<void> {
  const args = ['--format=symbols', '--colors=full', '--symbols=block+space-stipple', '--size=120x38', '-'];
  const snapshots: Snapshot[] = [];
  let byteCount = 0;
  for await (const frame of framesOf(clip, numbers)) {
    const output = execFileSync('chafa', args, { input: await toSharp(frame).png().toBuffer() });
    const screen = new EmulatedScreen(120, 40);
    await screen.write(output.toString().replaceAll('\n', '\r\n'));
    const box = screen.picture();
    if (!box) throw new Error('chafa drew nothing.');
    snapshots.push(takeSnapshot(screen, box, numbers[snapshots.length]));
    byteCount += output.length;
  }
  const kbit = ((byteCount / numbers.length) * CLIP_FPS) / 125;
  report(
    '  chafa, frame by frame',
    `detail ${(await detailOf(snapshots, clip)).toFixed(1)} dB, ${kbit.toFixed(0)} kbit/s`,
  );
}

const watch = (viewer: Viewer): Promise<Viewing> => viewer.watch(SECONDS);

for (const link of LINKS) {
  const [own, keys] = await viewing(
    SOURCE,
    { link },
    async (viewer) => [await watch(viewer), await timeKeys(viewer)] as const,
  );
  await reportViewing(`${link.name}: halflight`, own);
  report("  a key's effect", keys);
  const half = await viewing([...SOURCE, '--graphics', 'half'], { link }, watch);
  await reportViewing('  --graphics half', half);
  if (link.kbit === 0 && findProgram('chafa')) await drawWithChafa(own.snapshots.map(({ frame }) => frame));
  // On the slowest link a peer's first picture alone takes seconds.
  for (const { name, program, args } of link.kbit === 256 ? [] : PEERS) {
    const peer = await viewing(args, { link, program }, watch);
    await reportViewing(`  ${name}`, peer);
    if (link.kbit === 0) report('    ours against it', `${compare(own, peer)}; in half blocks, ${compare(half, peer)}`);
  }
}
