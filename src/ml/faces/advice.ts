import { checkEnoughSamples, samplesWanted } from '../learning/trainer.js';
import type { StoredSample } from '../teaching/sample-store.js';
import type { FaceCollection, LabelSummary } from './collection.js';

/** About a second of a held key. */
export const GOOD_SAMPLE_COUNT = 30;
// One each for training, validation and the test.
const GOOD_GROUP_COUNT = 3;

const countsOf = (labels: readonly LabelSummary[]): Map<string, number> =>
  new Map(labels.map(({ label, samples }) => [label, samples]));

/** Throws whatever stands in the way of training. */
export async function samplesToTrainOn(collection: FaceCollection): Promise<StoredSample[]> {
  collection.checkWritable();
  const stored = await collection.store.list();
  checkEnoughSamples(countsOf(await collection.summarise(stored)));
  return stored;
}

/** What the samples lack most, or undefined when nothing is short. Labels that were never begun are not missed. */
export function whatIsShort(labels: readonly LabelSummary[]): string | undefined {
  const wanted = samplesWanted(countsOf(labels));
  if (wanted) return `To train, add ${wanted}.`;
  const begun = labels.filter(({ samples }) => samples > 0);
  const [thinnest] = begun.toSorted((a, b) => a.samples - b.samples);
  if (thinnest.samples < GOOD_SAMPLE_COUNT) {
    return `Short of ${thinnest.label}: add about ${GOOD_SAMPLE_COUNT - thinnest.samples}.`;
  }
  const [plainest] = begun.toSorted((a, b) => a.groups - b.groups);
  return plainest.groups < GOOD_GROUP_COUNT ? `Move a little, then add another burst of ${plainest.label}.` : undefined;
}
