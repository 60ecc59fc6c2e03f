import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
