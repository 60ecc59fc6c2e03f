import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { type Conditions, SimulatedLink } from './simulated-link.js';
import { useVirtualTime } from './virtual-time.js';

const SIZE = { columns: 32, rows: 10 };

/** Drifting waves, which would take about 2 Mbit/s to send well. */
function waves(frameNumber: number) {
  const [width, height] = [SIZE.columns, SIZE.rows * 2];
  const data = Uint8Array.from({ length: width * height * 3 }, (_, at) => {
    const [x, y] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
    return 128 + 90 * Math.sin(x / 2 + y / 1.5 + frameNumber / 5 + (at % 3) * 2);
  });
  return { width, height, channels: 3 as const, data };
}

let time: ReturnType<typeof useVirtualTime>;
beforeEach(() => {
  time = useVirtualTime();
});
afterEach(() => time.restore());

function connect(conditions: Conditions, maxKbit = 0) {
  const link = new SimulatedLink(time, conditions, SIZE, maxKbit);
  link.play(2, waves);
  return link;
}

describe('pacing, in virtual time', () => {
  it.each([
    { kbit: 1000, roundTripMs: 40 },
    { kbit: 256, roundTripMs: 100 },
    { kbit: 500, roundTripMs: 600 },
  ])('fills $kbit kbit/s at $roundTripMs ms without queueing', (conditions) => {
    const { kbit, fps, lagP95Ms } = connect(conditions).play(2, waves);
    expect(kbit).toBeGreaterThan(conditions.kbit * 0.7);
    expect(fps).toBeGreaterThan(22);
    expect(lagP95Ms).toBeLessThan(conditions.roundTripMs / 2 + 80);
  });

  it('is not misled by a first answer that was read late', () => {
    const link = new SimulatedLink(time, { kbit: 256, roundTripMs: 300 }, SIZE);
    link.conditions = { kbit: 256, roundTripMs: 100 };
    time.advance(300);
    link.screen.setText(`${'word '.repeat(6)}\n`.repeat(10));
    time.advance(200);
    link.screen.setText('');
    expect(link.play(1, waves).lagP95Ms).toBeLessThan(200);
  });

  it('follows a link that collapses and recovers', () => {
    const link = connect({ kbit: 10_000, roundTripMs: 20 });
    const before = link.play(1, waves);
    link.conditions = { kbit: 300, roundTripMs: 20 };
    link.play(2, waves);
    expect(link.play(1, waves).lagP95Ms).toBeLessThan(150);
    link.conditions = { kbit: 10_000, roundTripMs: 20 };
    link.play(1, waves);
    expect(link.play(1, waves).kbit).toBeGreaterThan(before.kbit * 0.9);
  });

  it('takes neither jitter nor a longer route for a slow link', () => {
    expect(connect({ kbit: 5000, roundTripMs: 40, jitterMs: 50 }).play(2, waves).kbit).toBeGreaterThan(800);
    const rerouted = connect({ kbit: 5000, roundTripMs: 20 });
    rerouted.conditions = { kbit: 5000, roundTripMs: 250 };
    rerouted.play(5, waves);
    expect(rerouted.play(1, waves).kbit).toBeGreaterThan(1000);
  });

  it.each([
    { kbit: 1000, roundTripMs: 40 },
    { kbit: 256, roundTripMs: 100 },
    { kbit: 500, roundTripMs: 600 },
  ])('recovers from repeated answers at $kbit kbit/s and $roundTripMs ms', (conditions) => {
    const link = connect(conditions);
    const before = link.play(2, waves);
    for (const repeats of [1, 5]) {
      link.play(1 / 30, waves);
      for (let count = 0; count < repeats; count++) link.link.answered(performance.now());
      link.play(3, waves);
      const after = link.play(1, waves);
      expect(after.lagP95Ms).toBeLessThan(before.lagP95Ms + 20);
      expect(after.kbit).toBeGreaterThan(before.kbit * 0.85);
    }
  });

  it('keeps to a cap, and keeps playing when the terminal never answers', () => {
    const capped = connect({ kbit: 100_000, roundTripMs: 1 }, 200).play(2, waves);
    expect(capped.kbit).toBeGreaterThan(140);
    expect(capped.kbit).toBeLessThan(210);
    const silent = connect({ kbit: 100_000, roundTripMs: 1, isSilent: true }).play(2, waves);
    expect(silent.fps).toBeGreaterThan(28);
    expect(silent.kbit).toBeLessThan(2100);
  });

  it('sends next to nothing into a dead link, and resumes though its answers were lost', () => {
    const link = connect({ kbit: 5000, roundTripMs: 20 });
    link.conditions = { ...link.conditions, isSilent: true };
    link.play(1, waves);
    expect(link.play(6, waves).kbit).toBeLessThan(30);
    link.conditions = { ...link.conditions, isSilent: false };
    link.play(3, waves);
    expect(link.play(1, waves).fps).toBeGreaterThan(28);
  });

  it('goes quiet once a still picture is exact, even on a slow link', () => {
    const link = connect({ kbit: 128, roundTripMs: 100 });
    expect(link.play(3, () => waves(0)).kbit).toBeGreaterThan(10);
    expect(link.play(1, () => waves(0)).kbit).toBe(0);
  });
});
