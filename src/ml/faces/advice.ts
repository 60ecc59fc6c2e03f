import { describeShortage } from '../learning/trainer.js';
import type { LabelSummary } from './collection.js';

/** About a second of a held key. */
export const GOOD_SAMPLE_COUNT = 30;
// One each for training, validation and the test.
const GOOD_GROUP_COUNT = 3;

/** What to add before training can start, or undefined when it can. */
export function shortageOf(labels: readonly LabelSummary[]): string | undefined {
  return describeShortage(new Map(labels.map(({ label, samples }) => [label, samples])));
}

/** What the samples lack most, or undefined when nothing is short. Labels that were never begun are not missed. */
export function whatIsShort(labels: readonly LabelSummary[]): string | undefined {
  const shortage = shortageOf(labels);
  if (shortage) return shortage;
  const begun = labels.filter(({ samples }) => samples > 0);
  const [thinnest] = begun.toSorted((a, b) => a.samples - b.samples);
  if (thinnest.samples < GOOD_SAMPLE_COUNT) {
    return `Short of ${thinnest.label}: add about ${GOOD_SAMPLE_COUNT - thinnest.samples}.`;
  }
  const [plainest] = begun.toSorted((a, b) => a.groups - b.groups);
  return plainest.groups < GOOD_GROUP_COUNT ? `Move a little, then add another burst of ${plainest.label}.` : undefined;
}
