import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../src/system/paths.js';

/** Runs each bench/NAME.KIND.ts, or those named on the command line, in its own process and its own empty home. */
export function runSuite(kind: 'bench' | 'eval'): void {
  const suffix = `.${kind}.ts`;
  const all = readdirSync(packagePath('bench')).flatMap((file) =>
    file.endsWith(suffix) ? file.slice(0, -suffix.length) : [],
  );
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
  if (!chosen.every((name) => all.includes(name))) {
    console.error(`Choose from: ${all.join(', ')}.`);
    process.exit(2);
  }
  console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.versions.node}`);
  for (const name of chosen) {
    console.log(`\n== ${name} ==`);
    const home = mkdtempSync(join(tmpdir(), 'halflight-'));
    const { status } = spawnSync(process.execPath, [...process.execArgv, packagePath('bench', name + suffix)], {
      stdio: 'inherit',
      env: { ...process.env, HALFLIGHT_HOME: home },
    });
    rmSync(home, { recursive: true, force: true });
    if (status !== 0) process.exitCode = 1;
  }
}
