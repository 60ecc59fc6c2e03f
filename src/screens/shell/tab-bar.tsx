import { Box, Text } from 'ink';
import type { ReactNode } from 'react';
import { PANE_NAMES, PANE_TITLES, type PaneName } from '../../keymap/panes.js';

const NAME = 'halflight';
const TABS_WIDTH = PANE_NAMES.reduce((sum, name) => sum + PANE_TITLES[name].length + 2, 0);

export function TabBar({ current, columns, stats }: { current: PaneName; columns: number; stats?: string }): ReactNode {
  return (
    <Box height={1} flexShrink={0} justifyContent="space-between">
      <Box width={TABS_WIDTH} flexShrink={0}>
        <Text>
          {PANE_NAMES.map((name) =>
            name === current ? (
              <Text key={name} bold inverse color="cyan">{`[${PANE_TITLES[name]}]`}</Text>
            ) : (
              <Text key={name}>{` ${PANE_TITLES[name]} `}</Text>
            ),
          )}
        </Text>
      </Box>
      <Box marginX={1}>
        <Text dimColor={!stats} wrap="truncate">
          {stats ?? (columns > TABS_WIDTH + NAME.length + 2 ? NAME : '')}
        </Text>
      </Box>
    </Box>
  );
}
