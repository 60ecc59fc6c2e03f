import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { packagePath } from '../../system/paths.js';

const ourVersion: string = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
const undiciVersion: string = createRequire(import.meta.url)('undici/package.json').version;

/** In the form that Wikimedia requires: `name/version (contact) library/version`. */
export function userAgent(contact?: string): string {
  return `halflight/${ourVersion} (${contact || 'terminal image browser'}) undici/${undiciVersion}`;
}
