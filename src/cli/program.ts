import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { causeOf, errorCode, messageOf, UsageError } from '../system/errors.js';
import { packagePath } from '../system/paths.js';
import { safeLines } from '../system/safe-text.js';
import { remark } from './output.js';

/** Runs whichever of the commands the arguments name, and sets the exit status. */
export async function runProgram(commands: readonly ((program: Command) => void)[]): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('halflight')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ minWidthToWrap: 30 })
    .configureOutput({ outputError: (text, write) => write(safeLines(text.replace(/^error:/, 'halflight:'))) });
  for (const register of commands) register(program);

  process.stdout.on('error', (error) => {
    // A reader such as `head` has seen all that it wanted.
    if (errorCode(error) === 'EPIPE') process.exit(0);
    remark(`halflight: Cannot write to standard output: ${causeOf(error)}.`);
    process.exit(1);
  });
  // With nowhere left to complain, the work and its exit status still stand.
  process.stderr.on('error', () => {});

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
}
