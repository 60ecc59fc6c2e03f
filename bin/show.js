// Runs the script that scripts/setup/show-bundle.js makes. Under another Node than built it, it is compiled afresh.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

const url = new URL('../dist/show.js', import.meta.url);
const bytecode = new URL(`show-${process.version}-${process.arch}.bytecode`, url);
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
new Script(readFileSync(url, 'utf8'), { filename: url.href, cachedData }).runInThisContext()(
  createRequire(url),
  url.href,
);
