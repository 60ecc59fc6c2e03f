import * as z from 'zod';
import type { Tile } from '../../vision/scenes/tile.js';
import { type Guess, rank } from '../classifier.js';
import { CLASSIC_THRESHOLD, histogramOf, type Reference, similarities } from '../histogram.js';
import { histogramSchema } from '../histogram-codec.js';
import { type Scores, score } from '../metrics.js';
import { seededRandom } from '../random.js';
import { holdOut } from '../split.js';
import { TRAINING_DEFAULTS } from '../trainer.js';
import { type SceneExample, spreadPerLabel } from './examples.js';

/** Every picture is compared with every reference, so their number sets the time to classify. */
export const MOST_REFERENCES_PER_LABEL = 60;

export const histogramModelSchema = z.object({
  recipe: z.literal('histogram'),
  threshold: z.number(),
  binsPerChannel: z.int().min(2).max(256),
  references: z.array(z.object({ label: z.string(), histogram: histogramSchema, isTaught: z.boolean() })).min(1),
});

export type HistogramModel = z.output<typeof histogramModelSchema>;

export interface HistogramReport extends Scores {
  labels: string[];
  samples: { total: number; references: number; test: number };
  /** How many of the test samples were under the threshold. The scores take the best label regardless. */
  unknown: number;
}

function referencesOf(examples: readonly SceneExample[], bins: number, isTaught = false): HistogramModel['references'] {
  const chosen = spreadPerLabel(examples, MOST_REFERENCES_PER_LABEL);
  return chosen.map(({ label, tile }) => ({ label, histogram: histogramOf(tile, bins), isTaught }));
}

export function guessByHistogram(model: { binsPerChannel: number; references: Reference[] }, tile: Tile): Guess[] {
  const byLabel = similarities(histogramOf(tile, model.binsPerChannel), model.references);
  return rank([...byLabel.keys()], [...byLabel.values()]);
}

export function fitHistograms(examples: readonly SceneExample[], binsPerChannel: number): HistogramModel {
  const references = referencesOf(examples, binsPerChannel);
  return { recipe: 'histogram', threshold: CLASSIC_THRESHOLD, binsPerChannel, references };
}

export function trainHistograms(
  examples: readonly SceneExample[],
  binsPerChannel: number,
  seed: number,
): { model: HistogramModel; report: HistogramReport } {
  const labels = [...new Set(examples.map(({ label }) => label))];
  const { kept, held } = holdOut(examples, TRAINING_DEFAULTS.testShare, seededRandom(seed));
  const scored = fitHistograms(kept, binsPerChannel);
  const best = held.map(({ tile }) => guessByHistogram(scored, tile)[0]);
  const outcomes = held.map(({ label }, index) => ({ actual: label, predicted: best[index].label }));
  const model = fitHistograms(examples, binsPerChannel);
  return {
    model,
    report: {
      ...score(labels, outcomes),
      labels,
      samples: { total: examples.length, references: model.references.length, test: held.length },
      unknown: best.filter(({ confidence }) => confidence < model.threshold).length,
    },
  };
}

/** `examples` replace whatever the model was taught before. */
export function teachHistograms(model: HistogramModel, examples: readonly SceneExample[]): HistogramModel {
  const original = model.references.filter(({ isTaught }) => !isTaught);
  return { ...model, references: [...original, ...referencesOf(examples, model.binsPerChannel, true)] };
}
