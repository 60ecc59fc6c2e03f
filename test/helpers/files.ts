import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { packagePath } from '../../src/system/paths.js';

/** A new empty folder, removed when the test file ends. */
export const scratchFolder = () => mkdtempSync(join(tmpdir(), 't-'));

export const sharedData = (...parts: string[]) => packagePath('../shared/data', ...parts);

/** For `describe.skipIf(lacksSharedData())`. Under CI, missing data is a failure. */
export function lacksSharedData() {
  if (existsSync(sharedData())) return false;
  if (process.env.CI) throw new Error(`${sharedData()} is missing, and CI must not skip the tests that read it.`);
  console.warn(`Skipping the tests that read ${sharedData()}, which is absent.`);
  return true;
}

/** What watches a disk's free space needs a real small disk. Under CI, having none is a failure. */
export function skipUnlessMountable({ skip }: TestContext) {
  const mount = ['--map-root-user', '--mount', 'mount', '-t', 'tmpfs', 'none', scratchFolder()];
  const { status, stderr, error } = spawnSync('unshare', mount, { encoding: 'utf8' });
  if (status === 0) return;
  const reason = `no small disk can be mounted here (${error?.message ?? stderr.trim()})`;
  if (process.env.CI) throw new Error(`CI must not skip the test of a full disk, but ${reason}.`);
  console.warn(`Skipping the test of a full disk: ${reason}.`);
  skip(reason);
}
