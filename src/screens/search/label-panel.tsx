import { Box, Text } from 'ink';
import type { ReactNode } from 'react';
import type { Guess } from '../../ml/learning/classifier.js';
import { percent } from '../../ml/learning/report.js';
import { UNKNOWN, type Verdict } from '../../ml/scenes/verdict.js';
import { safeText } from '../../system/safe-text.js';
import { Bar } from '../components/bar.js';
import { THEME } from '../theme.js';
import type { PaneState } from './state.js';

const PANEL_COLUMNS = 28;
const INNER_COLUMNS = PANEL_COLUMNS - 2;
const VERDICT_ROWS = 5;

function Row({ children, right }: { children: ReactNode; right?: ReactNode }): ReactNode {
  return (
    <Box height={1} flexShrink={0} justifyContent="space-between">
      <Text wrap="truncate">{children}</Text>
      <Box flexShrink={0} marginLeft={1}>
        <Text>{right}</Text>
      </Box>
    </Box>
  );
}

/** An Unknown picture has no winner, so its best guess is the first runner-up. */
function runnersUp({ label, guesses }: Verdict): Guess[] {
  return guesses.slice(label === UNKNOWN ? 0 : 1).slice(0, 2);
}

function VerdictRows({ verdict }: { verdict: Verdict }): ReactNode {
  const isUnknown = verdict.label === UNKNOWN;
  return (
    <>
      <Row right={isUnknown ? undefined : <Text bold>{percent(verdict.confidence)}</Text>}>
        <Text bold>{safeText(verdict.label)}</Text>
      </Row>
      <Bar share={verdict.confidence} width={INNER_COLUMNS} color={isUnknown ? THEME.warning : THEME.accent} />
      {runnersUp(verdict).map(({ label, confidence }) => (
        <Row key={label} right={percent(confidence)}>
          {safeText(label)}
        </Row>
      ))}
    </>
  );
}

interface Props {
  state: PaneState;
  /** The key of each label, in order. */
  keys: (string | undefined)[];
  rows: number;
}

/** The picture's label and runners-up, over the model's labels with their number keys and the user's counts. */
export function LabelPanel({ state: { mode, choice, model, search }, keys, rows }: Props): ReactNode {
  const isChoosing = mode === 'filter';
  const labels = isChoosing ? [...model.labels, UNKNOWN] : model.labels;
  const room = Math.max(1, rows - 1 - (isChoosing ? 0 : VERDICT_ROWS));
  const marked = isChoosing ? choice : search?.taught;
  const first = Math.max(0, labels.indexOf(marked ?? '') - room + 1);
  return (
    <Box flexDirection="column" width={PANEL_COLUMNS} flexShrink={0} paddingX={1} overflow="hidden">
      {!isChoosing && (
        <Box flexDirection="column" height={VERDICT_ROWS} flexShrink={0}>
          {search?.verdict && <VerdictRows verdict={search.verdict} />}
        </Box>
      )}
      <Row right={!isChoosing && model.counts.size > 0 && <Text dimColor>yours</Text>}>
        <Text dimColor>{isChoosing ? 'Show only' : `Model: ${safeText(model.name)}`}</Text>
      </Row>
      {labels.slice(first, first + room).map((label, offset) => (
        <Row key={label} right={!isChoosing && model.counts.get(label)}>
          <Text color={THEME.accent}>{(label !== UNKNOWN && keys[first + offset]) || ' '}</Text>{' '}
          <Text inverse={isChoosing && label === marked}>{safeText(label)}</Text>
          {!isChoosing && label === marked && <Text color={THEME.success}> ✓</Text>}
        </Row>
      ))}
    </Box>
  );
}
