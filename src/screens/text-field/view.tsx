import { Text } from 'ink';
import type { ReactNode } from 'react';
import stringWidth from 'string-width';
import { safeText } from '../../system/safe-text.js';
import { useStore } from '../store.js';
import { graphemes } from './editing.js';
import type { TextField } from './field.js';

function takeWidth(characters: string[], width: number): string[] {
  let used = 0;
  return characters.filter((character) => {
    used += stringWidth(character);
    return used <= width;
  });
}

interface Props {
  field: TextField;
  width: number;
  isFocused?: boolean;
}

/** One line in at most `width` cells, scrolled to keep the cursor in view. */
export function TextFieldView({ field, width, isFocused = true }: Props): ReactNode {
  const { line, isSelected } = useStore(field.state);
  if (!isFocused) return <Text wrap="truncate">{safeText(line.text)}</Text>;
  if (isSelected && line.text)
    return (
      <Text inverse wrap="truncate-start">
        {safeText(line.text)}
      </Text>
    );
  const [atCursor = ' ', ...rest] = graphemes(safeText(line.text.slice(line.cursor)));
  const room = width - stringWidth(atCursor);
  const before = takeWidth(graphemes(safeText(line.text.slice(0, line.cursor))).reverse(), room)
    .reverse()
    .join('');
  return (
    <Text wrap="truncate">
      {before}
      <Text inverse>{atCursor}</Text>
      {takeWidth(rest, room - stringWidth(before)).join('')}
    </Text>
  );
}
