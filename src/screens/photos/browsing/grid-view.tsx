import { basename } from 'node:path';
import { Box, Text } from 'ink';
import type { ReactNode } from 'react';
import { safeText } from '../../../system/safe-text.js';
import { PictureArea } from '../../components/picture-area.js';
import { THEME } from '../../theme.js';
import type { GridLayout, PhotosState } from '../state.js';
import { firstOnScreen, type Grid } from './grid.js';

function Tiles({ state, grid, layout }: { state: PhotosState; grid: Grid; layout: GridLayout }): ReactNode {
  const { across, down, tile } = layout;
  const first = firstOnScreen(state.position, layout);
  return (
    <Box width={across * tile.columns} height={down * tile.rows} flexWrap="wrap">
      {state.paths.slice(first, first + across * down).map((path, index) => {
        const isCurrent = first + index === state.position;
        return (
          <Box key={index} width={tile.columns} height={tile.rows} flexDirection="column" alignItems="center">
            <PictureArea surface={grid.tiles[index]} width={tile.columns} height={tile.rows - 1} />
            <Box paddingX={1}>
              <Text
                wrap="truncate-middle"
                inverse={isCurrent}
                bold={isCurrent}
                color={isCurrent ? THEME.accent : undefined}
              >
                {safeText(basename(path))}
              </Text>
            </Box>
          </Box>
        );
      })}
    </Box>
  );
}

export function GridView({ state, grid }: { state: PhotosState; grid: Grid }): ReactNode {
  return (
    <PictureArea surface={grid.frame}>
      {state.gridLayout && <Tiles state={state} grid={grid} layout={state.gridLayout} />}
    </PictureArea>
  );
}
