import { clamp } from 'es-toolkit';
import { Text } from 'ink';
import type { ReactNode } from 'react';
import { THEME } from '../theme.js';

/** A share from 0 to 1. The filled part is heavier as well as coloured. */
export function Bar({
  share,
  width,
  color = THEME.accent,
}: {
  share: number;
  width: number;
  color?: string;
}): ReactNode {
  const filled = Math.round(clamp(share || 0, 0, 1) * width);
  return (
    <Text>
      <Text color={color}>{'━'.repeat(filled)}</Text>
      <Text dimColor>{'·'.repeat(width - filled)}</Text>
    </Text>
  );
}
