import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import sharp from 'sharp';
import { beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../src/system/paths.js';
import { PROGRAM } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/files.js';

const BYTECODE = `dist/show-${process.version}-${process.arch}.bytecode`;
let noise: Buffer;

beforeAll(async () => {
  const create = { width: 400, height: 300, channels: 3, noise: { type: 'gaussian', mean: 128, sigma: 60 } };
  noise = await sharp({ create }).png().toBuffer();
});

const showWith = (program: string) =>
  execFileSync(process.execPath, [program, 'show', '-', '--width', '80'], { input: noise, encoding: 'utf8' });

/** A copy of the package, with a sharp of its own that says when it is loaded. */
function install(sharpVersion?: string) {
  const root = scratchFolder();
  for (const part of ['bin', 'config', 'package.json', 'dist/cli.js', 'dist/show.js', BYTECODE, 'node_modules/sharp'])
    cpSync(packagePath(part), join(root, part), { recursive: true });
  for (const name of readdirSync(packagePath('node_modules')).filter((name) => name !== 'sharp'))
    symlinkSync(packagePath('node_modules', name), join(root, 'node_modules', name));
  const manifest = join(root, 'node_modules/sharp/package.json');
  const described = JSON.parse(readFileSync(manifest, 'utf8'));
  writeFileSync(manifest, JSON.stringify({ ...described, version: sharpVersion ?? described.version }));
  appendFileSync(join(root, 'node_modules/sharp/dist/index.cjs'), "\nconsole.log('installed sharp');");
  return root;
}

it('has bytecode that this Node accepts', () => {
  const cachedData = readFileSync(packagePath(BYTECODE));
  expect(new Script(readFileSync(packagePath('dist/show.js'), 'utf8'), { cachedData }).cachedDataRejected).toBe(false);
});

it('shows the same without bytecode, as under another Node', () => {
  const root = install();
  rmSync(join(root, BYTECODE));
  expect(showWith(join(root, 'bin/halflight.js'))).toBe(showWith(PROGRAM));
});

it('gives way to an installed sharp of another version', () => {
  expect(showWith(join(install('0.35.99'), 'bin/halflight.js'))).toBe(`installed sharp\n${showWith(PROGRAM)}`);
});

it('does not exit before a slow reader has it all', () => {
  const script = '"$0" "$1" show - --width 80 | (sleep 1; cat)';
  const slowly = execFileSync('sh', ['-c', script, process.execPath, PROGRAM], { input: noise, encoding: 'utf8' });
  expect(slowly.length).toBeGreaterThan(1 << 16);
  expect(slowly).toBe(showWith(PROGRAM));
});
