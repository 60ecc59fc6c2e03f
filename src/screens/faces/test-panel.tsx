import { Box, Text } from 'ink';
import type { ReactNode } from 'react';
import { SLOT_COUNT } from '../../ml/faces/labels.js';
import { countOf, percent } from '../../ml/learning/report.js';
import { EXPRESSIONS } from '../../vision/faces/expression-names.js';
import { LabelRow } from './label-row.js';
import { type FacesState, modelInUse } from './state.js';
import { describeModel } from './status.js';

const TEXT_ROWS = 3;

export function TestPanel({ state, width, rows }: { state: FacesState; width: number; rows: number }): ReactNode {
  const { guesses, face, faceCount, predictionsPerSecond } = state;
  const labels = modelInUse(state)?.classifier.labels ?? EXPRESSIONS;
  // In the order of the keys, as in Train mode.
  const placeOf = (label: string): number => state.labels.find((other) => other.label === label)?.slot ?? SLOT_COUNT;
  const likeliest = labels
    .map((label) => ({ label, confidence: guesses.find((guess) => guess.label === label)?.confidence }))
    .sort((a, b) => (b.confidence ?? 0) - (a.confidence ?? 0))
    .slice(0, Math.max(1, rows - TEXT_ROWS));
  const rate = predictionsPerSecond > 0 ? ` · ${predictionsPerSecond} readings/s` : '';
  const absence = face === 'none' ? 'No face' : 'Looking…';
  return (
    <Box flexDirection="column">
      <Text wrap="truncate">
        Using <Text bold>{describeModel(state)}</Text>
      </Text>
      <Text dimColor={faceCount > 0} wrap="truncate">
        {faceCount > 0 ? countOf(faceCount, 'face') + rate : absence}
      </Text>
      <Text bold>{face === 'away' ? 'Main face is away' : ' '}</Text>
      {likeliest
        .toSorted((a, b) => placeOf(a.label) - placeOf(b.label) || a.label.localeCompare(b.label))
        .map(({ label, confidence }) => {
          const isBest = confidence !== undefined && label === likeliest[0].label;
          const row = { label, share: confidence ?? 0, figure: percent(confidence ?? null), width };
          return <LabelRow key={label} prefix={isBest ? '› ' : '  '} isStrong={isBest} {...row} />;
        })}
    </Box>
  );
}
