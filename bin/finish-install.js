// Does nothing except after `npm install -g GIT_URL`, which loses packages; scripts/setup/git-install.js says how.
import { execFileSync } from 'node:child_process';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [request, lock] = [`${root}dist/repair-lock.json`, `${root}package-lock.json`];

if (existsSync(request) && !process.env._PACOTE_NO_PREPARE_) {
  renameSync(request, lock);
  execFileSync('npm', ['ci', '--omit=dev', '--ignore-scripts', '--global=false', `--prefix=${root}`], {
    stdio: 'inherit',
  });
  rmSync(lock);
}
