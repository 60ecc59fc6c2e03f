import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { REFERENCE_PAGES } from '../../scripts/reference-pages.js';
import { packagePath } from '../../src/system/paths.js';

it.each(Object.keys(REFERENCE_PAGES))('%s is up to date; `npm run docs` writes it', (path) => {
  expect(readFileSync(packagePath(path), 'utf8')).toBe(REFERENCE_PAGES[path]);
});
