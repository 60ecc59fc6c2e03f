// Writes docs/keys.md and docs/settings.md from the keymap and the settings table: `npm run docs`.
import { writeFileSync } from 'node:fs';
import { packagePath } from '../src/system/paths.js';
import { REFERENCE_PAGES } from './reference-pages.js';

for (const [path, text] of Object.entries(REFERENCE_PAGES)) writeFileSync(packagePath(path), text);
