import { everyCommandIn, type Outline, quoted, type Value } from './outline.js';

const escaped = (text: string): string => text.replace(/[[\]:\\]/g, '\\$&');
const functionFor = ({ path }: Outline): string => `_${path.join('_')}`;

function actionFor({ name, words, isList, paths }: Value): string {
  const files = paths === 'folders' ? '_files -/' : '_files';
  if (isList) return `${name}:_sequence compadd - ${words.join(' ')}`;
  if (words.length === 0) return `${name}:${paths ? files : ' '}`;
  return `${name}:${paths ? `{compadd ${words.join(' ')}; ${files}}` : `(${words.join(' ')})`}`;
}

function functionOf(outline: Outline): string {
  const { flags, places, commands } = outline;
  const specifications = [
    ...flags.flatMap(({ names, help, value }) =>
      names.map((name) => `${name}${value ? '=' : ''}[${escaped(help)}]${value ? `:${actionFor(value)}` : ''}`),
    ),
    ...places.map((place) => `${place.repeats ? '*' : ''}:${actionFor(place)}`),
    ...(commands.length > 0 ? [':command:->command', '*::arguments:->arguments'] : []),
  ];
  // Or it would take a flag of the inner command for its own of that name.
  const ownFlagsEnd = commands.length > 0 ? "-A '-*' " : '';
  const nameOf = ({ path }: Outline): string => path[path.length - 1];
  const dispatch = `
  local -a commands=(
    ${commands.map((command) => quoted(`${nameOf(command)}:${command.help}`)).join('\n    ')}
  )
  case $state:$line[1] in
    command:*) _describe command commands ;;
    ${commands.map((command) => `arguments:${nameOf(command)}) ${functionFor(command)} ;;`).join('\n    ')}
  esac`;
  return `${functionFor(outline)}() {
  local curcontext=$curcontext state line
  _arguments -C -S ${ownFlagsEnd}\\
    ${specifications.map(quoted).join(' \\\n    ')}${commands.length > 0 ? dispatch : ''}
}`;
}

/** It works both as a file in `fpath` and when it is sourced. */
export function zshScript(program: Outline): string {
  return `#compdef halflight

${everyCommandIn(program).map(functionOf).join('\n\n')}

if [[ $funcstack[1] == _halflight ]]; then _halflight "$@"; else compdef _halflight halflight; fi`;
}
