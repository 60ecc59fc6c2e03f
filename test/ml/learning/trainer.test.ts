import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { predict, rank } from '../../../src/ml/learning/classifier.js';
import { score } from '../../../src/ml/learning/metrics.js';
import { fitProjection, project } from '../../../src/ml/learning/pca.js';
import { randomVector, seededRandom } from '../../../src/ml/learning/random.js';
import { formatReport } from '../../../src/ml/learning/report.js';
import { countLabels, foldsByGroup, holdOut } from '../../../src/ml/learning/split.js';
import { train } from '../../../src/ml/learning/trainer.js';
import { dot } from '../../../src/ml/learning/vectors.js';

const QUICK = { hiddenSizes: [8, 16], components: 10 };

/** Each label is a cloud around its own corner, `gap` from the origin. */
function clouds(counts: Record<string, number>, gap: number, seed = 1) {
  const random = seededRandom(seed);
  return Object.entries(counts).flatMap(([label, count], axis) =>
    Array.from({ length: count }, (_, index) => ({
      label,
      group: `${label}${index}`,
      features: randomVector(8, 1, random).map((value, at) => value + (at === axis ? gap : 0)),
    })),
  );
}

const labelOf = (classifier, features) => rank(classifier.labels, predict(classifier, features))[0].label;

describe('the trainer', () => {
  it('learns what no straight line separates', () => {
    const random = seededRandom(3);
    const samples = Array.from({ length: 400 }, (_, index) => {
      const features = randomVector(2, 1, random);
      return { features, group: `${index}`, label: features[0] * features[1] > 0 ? 'same' : 'different' };
    });
    const { report } = train(samples, { hiddenSizes: [1, 24], noise: 0.1 });
    expect(report.hiddenSize).toBe(24);
    expect(report.accuracy).toBeGreaterThan(0.85);
  });

  it('gives the same model for the same seed, and another for another', () => {
    const [first, again, other] = [5, 5, 6].map((seed) => train(clouds({ a: 30, b: 30 }, 2), { ...QUICK, seed }));
    expect(again).toEqual(first);
    expect(other.classifier).not.toEqual(first.classifier);
  });

  it('scores near chance when only the burst, not the label, shows in the features', () => {
    const random = seededRandom(2);
    const bursts = Array.from({ length: 120 }, (_, burst) => {
      const centre = randomVector(60, 1, random);
      const near = () => centre.map((value) => value + random() * 0.05);
      return [0, 1, 2, 3].map(() => ({ label: 'ab'[burst % 2], group: `${burst}`, features: near() }));
    }).flat();
    const options = { hiddenSizes: [40], testShare: 0.4 };
    const leaky = bursts.map((sample, index) => ({ ...sample, group: `${index}` }));
    expect(train(leaky, options).report.accuracy).toBeGreaterThan(0.85);
    expect(train(bursts, options).report.accuracy).toBeLessThan(0.7);
  });

  it('lets no test sample touch the components or the choice of size', () => {
    const samples = clouds({ a: 40, b: 40 }, 1);
    const { held } = holdOut(samples, 0.2, seededRandom(1));
    const spoilt = samples.map((sample) =>
      held.includes(sample) ? { ...sample, features: sample.features.map((value) => 50 - value * 100) } : sample,
    );
    const [clean, changed] = [samples, spoilt].map((set) => train(set, { ...QUICK, seed: 1 }).report);
    expect(changed.sweep).toEqual(clean.sweep);
    expect(changed.confusion).not.toEqual(clean.confusion);
  });

  it('still finds the rare label among ten times as many neutral samples', () => {
    const { classifier } = train(clouds({ neutral: 400, sad: 40 }, 0.6), QUICK);
    const fresh = clouds({ neutral: 300, sad: 300 }, 0.6, 9);
    const outcomes = fresh.map(({ label, features }) => ({ actual: label, predicted: labelOf(classifier, features) }));
    for (const { recall } of score(classifier.labels, outcomes).perLabel) expect(recall).toBeGreaterThan(0.6);
  });

  it('says what to add when there are too few samples', () => {
    expect(() => train([])).toThrow('add 5 each of two labels');
    expect(() => train(clouds({ a: 9 }, 1))).toThrow('add 5 of another label');
    expect(() => train(clouds({ a: 9, b: 2 }, 1))).toThrow('add 3 more of b');
  });

  it('trains on one burst a label, but claims no score', () => {
    const samples = clouds({ a: 10, b: 10, c: 2 }, 4).map((sample) => ({ ...sample, group: sample.label }));
    const { classifier, report } = train(samples, QUICK);
    expect(report).toMatchObject({ accuracy: null, leftOut: ['c'], labels: ['a', 'b'] });
    expect(formatReport(report, 'burst').join('\n')).toMatch(/Not scored.*second burst[\s\S]*too few samples: c/);
    expect([0, 10].map((index) => labelOf(classifier, samples[index].features))).toEqual(['a', 'b']);
  });

  it('refuses samples that are all alike', () => {
    const alike = clouds({ a: 6, b: 6 }, 0).map((sample) => ({ ...sample, features: new Float32Array(8).fill(0.3) }));
    expect(() => train(alike, QUICK)).toThrow('all look the same');
  });
});

describe('PCA', () => {
  it('centres on the mean vector, and finds uncorrelated components in order, no more than there are', () => {
    const random = seededRandom(4);
    const directions = [9, 3, 1].map((reach) => randomVector(30, reach, random));
    const rows = Array.from({ length: 200 }, () => {
      const mix = randomVector(3, 1, random);
      return new Float32Array(30).map((_, at) => at + directions.reduce((sum, way, n) => sum + mix[n] * way[at], 0));
    });
    const projection = fitProjection(rows, { components: 10, whitening: 0 }, random);
    const columns = projection.axes.map((_, axis) => Float32Array.from(rows, (row) => project(projection, row)[axis]));
    const variances = columns.map((column) => dot(column, column) / rows.length);
    expect(variances).toHaveLength(3);
    expect(variances).toEqual(variances.toSorted((a, b) => b - a));
    expect(dot(columns[0], columns[1]) / rows.length).toBeCloseTo(0, 1);
    for (const column of columns) expect(column.reduce((sum, value) => sum + value) / rows.length).toBeCloseTo(0, 3);
  });
});

describe('splitting', () => {
  const items = fc.array(fc.record({ label: fc.constantFrom('a', 'b', 'c'), group: fc.nat(12).map(String) }), {
    size: 'medium',
  });

  it('never puts a group on both sides, and leaves every label something to learn from', () => {
    fc.assert(
      fc.property(items, fc.double({ min: 0, max: 0.9, noNaN: true }), fc.nat(), (all, share, seed) => {
        const { kept, held } = holdOut(all, share, seededRandom(seed));
        expect(kept.length + held.length).toBe(all.length);
        expect(held.filter(({ group }) => kept.some((other) => other.group === group))).toEqual([]);
        expect(countLabels(kept).size).toBe(countLabels(all).size);
      }),
    );
  });

  it('holds out the share asked for of each label', () => {
    const { held } = holdOut(clouds({ a: 100, b: 20 }, 0), 0.3, seededRandom(1));
    expect(Object.fromEntries(countLabels(held))).toEqual({ a: 30, b: 6 });
  });

  it('deals each group into exactly one fold', () => {
    fc.assert(
      fc.property(items, (all) => {
        const folds = foldsByGroup(all, 5, seededRandom(1));
        expect(folds.flat()).toHaveLength(all.length);
        const groups = folds.flatMap((fold) => [...new Set(fold.map(({ group }) => group))]);
        expect(new Set(groups).size).toBe(groups.length);
      }),
    );
  });
});

it('works out precision, recall and the confusion matrix', () => {
  const outcomes = ['aa', 'aa', 'ab', 'bb', 'b?'].map(([actual, predicted]) => ({ actual, predicted }));
  expect(score(['a', 'b', 'c'], outcomes)).toEqual({
    accuracy: 3 / 5,
    confusion: [
      [2, 1, 0],
      [0, 1, 0],
      [0, 0, 0],
    ],
    perLabel: [
      { label: 'a', precision: 1, recall: 2 / 3, tested: 3 },
      { label: 'b', precision: 1 / 2, recall: 1 / 2, tested: 2 },
      { label: 'c', precision: null, recall: null, tested: 0 },
    ],
  });
});
