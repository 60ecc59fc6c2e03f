import type { Classifier } from '../../src/ml/learning/classifier.js';
import { concatenate } from '../../src/ml/learning/vectors.js';
import { SUBJECT_CLASSES } from '../../src/vision/scenes/network-features.js';

export type Subject = keyof typeof SUBJECT_CLASSES;

/**
 * A prominence above `floor` adds `gain` times the excess to the label's log-odds. Most training pictures of other
 * things stay under the floors. With kinds held out, such hints took vehicles from 64% to 77% and food from 57% to 72%.
 */
const HINTS: Record<Subject, { floor: number; gain: number }> = {
  person: { floor: 0.2, gain: 35 },
  vehicle: { floor: 0.15, gain: 15 },
  animal: { floor: 0.15, gain: 12 },
  food: { floor: 0.1, gain: 28 },
};
/** Brings a prominence to the size of other components, which the noise of teaching is made for. */
const SCALE = 5;
/** How much a hint adds to the log-odds in `withSighting`: about what a group of people in a room gets. */
const SIGHTING_LOG_ODDS = 6;
export const SUBJECTS = Object.keys(SUBJECT_CLASSES) as Subject[];

const picking = (length: number, place: number, weight: number): Float32Array =>
  new Float32Array(length).fill(weight, place, place + 1);

const extended = (row: Float32Array, valueFor: (subject: Subject, index: number) => number): Float32Array =>
  concatenate([row, Float32Array.from(SUBJECTS, valueFor)]);

/**
 * The training pictures have two kinds of food and only the heads of people, and the detector has seen far more. So
 * each subject that it knows gets a component and a hidden unit, wired to a label. Teaching can then overrule it.
 */
export function withHints(classifier: Classifier, labelFor: (subject: Subject) => string): Classifier {
  const { labels, projection, network } = classifier;
  const { mean, axes } = projection;
  const firstFeature = mean.length - SUBJECTS.length;
  const hidden = {
    weights: [
      ...network.hidden.weights.map((row) => extended(row, () => 0)),
      ...SUBJECTS.map((_, index) => picking(axes.length + SUBJECTS.length, axes.length + index, 1)),
    ],
    biases: extended(
      network.hidden.biases,
      (subject, index) => SCALE * (mean[firstFeature + index] - HINTS[subject].floor),
    ),
  };
  const weights = network.output.weights.map((row, unit) =>
    extended(row, (subject) => (labelFor(subject) === labels[unit] ? HINTS[subject].gain / SCALE : 0)),
  );
  return {
    labels,
    projection: {
      mean,
      axes: [...axes, ...SUBJECTS.map((_, index) => picking(mean.length, firstFeature + index, SCALE))],
    },
    network: { hidden, output: { ...network.output, weights } },
  };
}

/** A picture's features, as if the detector had also seen the subject there. */
export function withSighting(features: Float32Array, subject: Subject): Float32Array {
  const { floor, gain } = HINTS[subject];
  return features.with(SUBJECTS.indexOf(subject) - SUBJECTS.length, floor + SIGHTING_LOG_ODDS / gain);
}
