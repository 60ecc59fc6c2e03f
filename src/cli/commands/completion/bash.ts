import { everyCommandIn, type Outline, quoted, type Value } from './outline.js';

const offer = ({ words, isList, paths }: Value): string =>
  [`words=${quoted(words.join(' '))}`, isList && 'list=1', paths && `paths=${paths}`].filter(Boolean).join(' ');

/** Keys are a command's path, and then a flag, the number of an argument, or `-` for the flags' names. */
function casesOf({ path, flags, places, commands }: Outline): string[] {
  const key = (last: string): string => quoted(`${path.join(' ')} ${last}`);
  const names = commands.map((command) => command.path.at(-1));
  return [
    `${key('-')}) words=${quoted(flags.flatMap((flag) => flag.names).join(' '))} ;;`,
    ...flags.flatMap(({ names, value }) => (value ? `${names.map(key).join('|')}) ${offer(value)} ;;` : [])),
    ...(names.length > 0 ? [`${key('#0')}) words=${quoted(names.join(' '))} ;;`] : []),
    ...places.map((place, index) => `${place.repeats ? `${key('#')}*` : key(`#${index}`)}) ${offer(place)} ;;`),
  ];
}

/** It needs nothing of the bash-completion package, and never starts Node, which is slow on a Pi. */
export function bashScript(program: Outline): string {
  const all = everyCommandIn(program);
  const commandKeys = all.slice(1).map(({ path }) => quoted(path.join(' ')));
  const valueKeys = all.flatMap(({ path, flags }) =>
    flags.flatMap(({ names, value }) => (value ? names.map((name) => quoted([...path, name].join(' '))) : [])),
  );
  return `_halflight() {
  local command=halflight flag= place=0 word index words= list= paths= typed=\${COMP_WORDS[COMP_CWORD]} before=
  for ((index = 1; index < COMP_CWORD; index++)); do
    word=\${COMP_WORDS[index]}
    # Bash splits words at = and :, and those pieces belong to the word before.
    [[ $word == [=:] || (-z $flag && \${COMP_WORDS[index - 1]} == [=:]) ]] && continue
    if [[ -n $flag ]]; then
      flag=
      continue
    fi
    case "$command $word" in
      ${commandKeys.join('|')}) command+=" $word" ;;
      ${valueKeys.join('|')}) flag=$word ;;
      *) [[ $word == -?* ]] || place=$((place + 1)) ;;
    esac
  done
  [[ $typed == = ]] && typed=
  [[ -z $flag && $typed == -* ]] && flag=-
  case "$command \${flag:-#$place}" in
    ${all.flatMap(casesOf).join('\n    ')}
  esac
  [[ -n $list && $typed == *,* ]] && before=\${typed%,*},
  COMPREPLY=($(compgen -P "$before" -W "$words" -- "\${typed#"$before"}"))
  [[ $paths == files ]] && compopt -o default
  [[ $paths == folders ]] && compopt -o dirnames
  return 0
}
complete -F _halflight halflight`;
}
