import { type Command, Option } from 'commander';
import { PANE_NAMES, type PaneName } from '../keymap/panes.js';
import { parseSetting } from '../settings/table.js';
import { UsageError } from '../system/errors.js';
import { addSourceFlags, addTerminalFlags, type SettingFlags } from './flags.js';
import { runApp } from './run-app.js';

export function registerApp(program: Command): void {
  addTerminalFlags(addSourceFlags(program))
    .option('--fps <number>', 'most frames a second (default: 30)', (text) => parseSetting('fps', text, '--fps'))
    .addOption(new Option('--pane <pane>', 'the pane to start in').choices(PANE_NAMES))
    .option('--verbose', "write the Search pane's requests and scores to the log")
    .allowExcessArguments()
    .helpCommand(true)
    .hook('preSubcommand', (_program, command) => {
      if (Object.keys(program.opts()).length > 0)
        throw new UsageError(`Flags go after the command: halflight ${command.name()} --…`);
    })
    .action(({ pane, verbose, ...flags }: SettingFlags & { pane?: PaneName; verbose?: boolean }) => {
      const [word] = program.args;
      if (word !== undefined) throw new UsageError(`There is no command "${word}". See \`halflight --help\`.`);
      return runApp({ pane, flags: { ...flags, 'search.verbose': verbose } });
    });
}
