// Takes the README's picture from the real program: `npx tsx scripts/screenshot.ts`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../src/system/paths.js';
import { PtyApp } from '../test/helpers/pty.js';
import { saveScreenPicture } from './screen-picture.js';

const home = mkdtempSync(join(tmpdir(), 'halflight-'));
const app = new PtyApp(['--source', 'demo', '--stats'], { columns: 104, rows: 41, env: { HALFLIGHT_HOME: home } });
await app.waitForPicture();
await sleep(3500);
await saveScreenPicture(app.terminal, packagePath('docs/demo.png'));
await app.stop();
rmSync(home, { recursive: true });
