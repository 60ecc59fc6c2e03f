import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { ensureDebianPackages } from '../../../src/setup/apt.js';
import { startApp } from '../../helpers/app.js';
import { PROGRAM } from '../../helpers/cli.js';

beforeAll(() => ensureDebianPackages(['mosh'], 'The mosh test'));

it("does not take mosh's own answers for the link's, and leaves no picture behind", async () => {
  const env = { LANG: 'C.UTF-8', LC_ALL: 'C.UTF-8', PS1: 'ready$ ', HISTFILE: '' };
  const shell = ['bash', '--norc', '--noediting'];
  const app = startApp(['--local', '--predict=never', '127.0.0.1', '--', ...shell], { program: 'mosh', env });
  // Its server outlives a client that is killed, so the client is told to quit.
  onTestFinished(async () => {
    app.press('\x1e.');
    await app.exited;
  });
  await app.waitFor('ready$');
  app.press(`'${process.execPath}' '${PROGRAM}' --stats\r`);
  await app.waitFor(/[1-9]\d* fps.*lag unknown/);
  await app.waitForPicture();
  app.press('q');
  await app.waitFor(() => app.text().includes('ready$'));
  expect(app.text().trim()).toBe('ready$');
  expect(app.picture()).toBeUndefined();
});
