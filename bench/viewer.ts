import { setTimeout as sleep } from 'node:timers/promises';
import { processTree } from '../test/helpers/processes.js';
import { PtyApp, type PtyOptions } from '../test/helpers/pty.js';
import { type Snapshot, takeSnapshot } from './detail.js';
import { quantile, sum } from './figures.js';
import { type Box, CLIP_FPS, readStamp } from './stamped-clip.js';

const LOOK_EVERY_MS = 5;
const SNAPSHOT_EVERY_MS = 200;
const WARM_UP_MS = 2000;
/** Height over width. The clip's is 0.75, and without its last row of cells, which holds the stamp, 0.733 at most. */
const WHOLE_SHAPE = 0.735;

export interface Viewing {
  fps: number;
  lagP95Ms: number;
  kbit: number;
  bytesPerCell: number;
  cpuPercent: number;
  megabytes: number;
  snapshots: Snapshot[];
}

/** Someone at the far end of a link, watching a player show the stamped clip. */
export class Viewer extends PtyApp {
  private readonly sightings: { at: number; frame: number }[] = [];
  private readonly snapshots: (Snapshot & { at: number })[] = [];
  private box: Box = { left: 0, top: 0, width: 0, height: 0 };
  private looking?: NodeJS.Timeout;
  private readonly startedAt = performance.now();

  constructor(
    args: string[],
    private readonly options: PtyOptions,
  ) {
    super(args, { columns: 120, rows: 40, link: { kbit: 0, roundTripMs: 0 }, ...options });
  }

  /** Waits for a whole picture, and starts reading its stamp. */
  async settleIn(): Promise<void> {
    const isWhole = (): boolean => {
      const { width = 0, height = 0, pixels = [] } = this.picture() ?? {};
      return height > WHOLE_SHAPE * width && width > 40 && pixels.length > 0.9 * width * height;
    };
    await this.waitFor(isWhole);
    this.box = await this.waitForPicture();
    let last = -1;
    this.looking = setInterval(() => {
      const frame = readStamp(this, this.box);
      const seen = this.sightings.at(-1) ?? { at: this.startedAt, frame: -1 };
      const now = performance.now();
      // A half-drawn stamp can spell any number, so one counts once it holds and could have been reached.
      const isPlausible = frame > seen.frame && frame - seen.frame < ((now - seen.at) / 1000 + 0.5) * CLIP_FPS;
      if (frame === last && isPlausible) {
        this.sightings.push({ at: now - LOOK_EVERY_MS, frame });
        const isDue = now - (this.snapshots.at(-1)?.at ?? 0) > SNAPSHOT_EVERY_MS;
        if (isDue) this.snapshots.push({ at: now, ...takeSnapshot(this, this.box, frame) });
      }
      last = frame;
    }, LOOK_EVERY_MS);
  }

  /** The age of the frame on the screen: the delay of the link, plus however far it is behind its own best. */
  lagAt(time: number): number {
    const shown = this.sightings.findLast(({ at }) => at <= time);
    const startedAt = Math.min(...this.sightings.map(({ at, frame }) => at - (frame * 1000) / CLIP_FPS));
    return time - startedAt - ((shown?.frame ?? 0) * 1000) / CLIP_FPS + (this.options.link?.roundTripMs ?? 0) / 2;
  }

  async watch(seconds: number): Promise<Viewing> {
    const cpuMs = (): number => sum(processTree(this.pid).map((process) => process.cpuMs));
    const before = { at: performance.now(), bytes: this.downlink.byteCount, cpuMs: cpuMs() };
    await sleep(seconds * 1000);
    const frameCount = this.sightings.filter(({ at }) => at > before.at).length;
    const bytes = this.downlink.byteCount - before.bytes;
    const lags = Array.from({ length: seconds * 60 }, (_, tick) => this.lagAt(before.at + (tick * 1000) / 60));
    return {
      fps: frameCount / seconds,
      lagP95Ms: quantile(lags, 0.95),
      kbit: bytes / 125 / seconds,
      bytesPerCell: bytes / frameCount / ((this.box.width * this.box.height) / 2),
      cpuPercent: (cpuMs() - before.cpuMs) / 10 / seconds,
      megabytes: sum(processTree(this.pid).map((process) => process.residentMegabytes)),
      snapshots: this.snapshots.filter(({ at }) => at > before.at),
    };
  }

  /** Presses keys, and returns the milliseconds until `isShown`. */
  timeUntil(isShown: () => unknown, keys = ''): Promise<number> {
    const startedAt = performance.now();
    this.press(keys);
    return new Promise((resolve, reject) => {
      const deadline = setTimeout(() => reject(new Error(`Never shown: ${isShown}\n${this.text()}`)), 30_000);
      const listener = this.terminal.onWriteParsed(() => {
        const elapsedMs = performance.now() - startedAt;
        if (!isShown()) return;
        listener.dispose();
        clearTimeout(deadline);
        resolve(elapsedMs);
      });
    });
  }

  override stop(): Promise<void> {
    clearInterval(this.looking);
    return super.stop();
  }
}

export const describe = (seen: Viewing): string =>
  `${seen.fps.toFixed(1)} fps, lag p95 ${seen.lagP95Ms.toFixed(0)} ms, ${seen.kbit.toFixed(0)} kbit/s, ` +
  `${seen.bytesPerCell.toFixed(2)} B a cell, CPU ${seen.cpuPercent.toFixed(1)}%, ${seen.megabytes.toFixed(0)} MB`;

export async function viewing<Result>(
  args: string[],
  options: PtyOptions,
  work: (viewer: Viewer) => Promise<Result>,
): Promise<Result> {
  const viewer = new Viewer(args, options);
  try {
    await viewer.settleIn();
    await sleep(WARM_UP_MS);
    return await work(viewer);
  } finally {
    await viewer.stop();
  }
}
