// Runs the script that scripts/setup/show-bundle.js makes. Under another Node than built it, it is compiled afresh.
import { createRequire } from 'node:module';

const url = new URL('../dist/show.js', import.meta.url);
const require = createRequire(url);
// Importing a built-in module would also load all that it has put off, such as streams.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const bytecode = new URL(`show-${process.version}-${process.arch}.bytecode`, url);
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
new Script(readFileSync(url, 'utf8'), { filename: url.href, cachedData }).runInThisContext()(require, url.href);
