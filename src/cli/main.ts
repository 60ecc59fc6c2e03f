import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { errorCode, messageOf, UsageError } from '../system/errors.js';
import { packagePath } from '../system/paths.js';
import { safeLines } from '../system/safe-text.js';
import { registerApp } from './app.js';
import { registerConvert } from './convert.js';
import { registerFaces } from './faces.js';
import { registerInfo } from './info.js';
import { remark } from './output.js';
import { registerScenes } from './scenes.js';
import { registerSearch } from './search.js';
import { registerShow } from './show.js';
import { registerView } from './view.js';

// Every command is registered on every run, so each imports its heavy parts inside its action.
const COMMANDS = [
  registerFaces,
  registerView,
  registerShow,
  registerInfo,
  registerConvert,
  registerScenes,
  registerSearch,
];

const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const program = new Command('halflight')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(safeLines(text.replace(/^error:/, 'halflight:'))) });
for (const register of COMMANDS) register(program);
// Last, or the commands would inherit its tolerance of stray arguments.
registerApp(program);

process.stdout.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    remark(`halflight: ${messageOf(error)}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
