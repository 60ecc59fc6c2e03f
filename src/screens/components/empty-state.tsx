import { Box, Text } from 'ink';
import type { ReactNode } from 'react';
import { safeText } from '../../system/safe-text.js';

/** What is missing or wrong, and what to do next. */
export function EmptyState({ title, advice }: { title: string; advice?: string }): ReactNode {
  return (
    <Box flexDirection="column" alignItems="center" paddingX={2}>
      <Text bold>{safeText(title)}</Text>
      {advice ? <Text>{safeText(advice)}</Text> : null}
    </Box>
  );
}
