import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { ensureDebianPackages } from '../../../src/setup/apt.js';
import { startApp } from '../../helpers/app.js';
import { PROGRAM } from '../../helpers/cli.js';
import { scratchFolder } from '../../helpers/files.js';

beforeAll(() => ensureDebianPackages(['screen'], 'The GNU screen test'));

it('keeps to 256 colours in GNU screen whatever it inherited, and leaves no picture or answer behind', async () => {
  const env = { SCREENDIR: scratchFolder(), LANG: 'C.UTF-8', LC_TERMINAL: 'iTerm2', PS1: 'ready$ ', HISTFILE: '' };
  chmodSync(env.SCREENDIR, 0o700);
  onTestFinished(() => void spawnSync('screen', ['-X', 'quit'], { env: { ...process.env, ...env } }));
  const app = startApp(['-q', '-c', '/dev/null', 'bash', '--norc', '--noediting'], { program: 'screen', env });
  await app.waitFor('ready$');
  app.press(`'${process.execPath}' '${PROGRAM}' --stats\r`);
  await app.waitFor(/[1-9]\d* fps.*lag unknown +256 colours/);
  const sky = await app.waitFor(() => app.pixel(45, 3) > 0 && app.pixel(45, 3));
  expect(Number(sky) & 0xff).toBeGreaterThan(Number(sky) >> 16);
  expect(app.output).not.toMatch(/\$qm|\+q52|Gi=31|\]11;/);
  app.press('q');
  await app.waitFor(() => app.text().trim() === 'ready$' && !app.picture());
});
