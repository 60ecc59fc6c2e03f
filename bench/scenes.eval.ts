import { existsSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { score } from '../src/ml/learning/metrics.js';
import { formatScores, table } from '../src/ml/learning/report.js';
import { trainDefault } from '../src/ml/scenes/default-recipe.js';
import { SCENE_LABELS, type SceneExample } from '../src/ml/scenes/examples.js';
import { readLabelledFolder } from '../src/ml/scenes/folder-examples.js';
import { fitHistograms, trainHistograms } from '../src/ml/scenes/histogram-recipe.js';
import { starterModelPath } from '../src/ml/scenes/locations.js';
import { classify, labelsOf, readModel, type SceneModel } from '../src/ml/scenes/model.js';
import { UNKNOWN, type Verdict } from '../src/ml/scenes/verdict.js';
import { listLabelledFiles } from '../src/ml/teaching/labelled-files.js';
import { packagePath } from '../src/system/paths.js';
import { decodeScene } from '../src/vision/scenes/decode.js';
import { share } from './figures.js';

const PLACES_TARGET = 0.8;
const SCENES = packagePath('../shared/data/scenes');
const TEST_FOLDERS = ['outdoors/test', 'homes/test'];

type Marked = { label: string; verdict: Verdict };

const show = (rows: string[][]): void => console.log(`${table(rows).join('\n')}\n`);
const isBestRight = ({ label, verdict }: Marked): boolean => verdict.guesses[0].label === label;

async function read(folders: string[]): Promise<SceneExample[]> {
  const gathered = await Promise.all(folders.map((folder) => readLabelledFolder(join(SCENES, folder))));
  return gathered.flatMap(({ examples }) => examples);
}

/** As if each picture had been published as a JPEG whose shorter side is `side`. */
async function readResized(folders: string[], side: number): Promise<SceneExample[]> {
  const examples: SceneExample[] = [];
  for (const folder of folders) {
    for (const { label, path } of (await listLabelledFiles(join(SCENES, folder), SCENE_LABELS)).files) {
      const resized = sharp(path, { autoOrient: true }).resize(side, side, {
        fit: 'outside',
      });
      const { tile } = await decodeScene(await resized.jpeg({ quality: 90 }).toBuffer());
      examples.push({ label, group: path, tile });
    }
  }
  return examples;
}

function mark(model: SceneModel, examples: SceneExample[]): Marked[] {
  return examples.map(({ label, tile }) => ({ label, verdict: classify(model, tile) }));
}

function rowFor(name: string, marked: Marked[]): string[] {
  const count = (matches: (each: Marked) => boolean): string => share(marked.filter(matches).length, marked.length);
  return [
    name,
    count(isBestRight),
    count(({ verdict }) => verdict.label === UNKNOWN),
    count(({ label, verdict }) => verdict.label === label),
  ];
}

if (!existsSync(SCENES)) throw new Error(`The scene pictures are missing from ${SCENES}.`);
const COLUMNS = ['best label right', 'Unknown', 'right, with Unknown as wrong'];
const places = await readModel(starterModelPath('places'));
const [training, test, references] = await Promise.all(
  [['outdoors/train', 'homes/train'], TEST_FOLDERS, ['luxocator']].map(read),
);

const marked = mark(places, test);
const histogram = trainHistograms(training, undefined, 1);
show([
  [`${test.length} test pictures`, ...COLUMNS],
  rowFor(`places (target ${100 * PLACES_TARGET}%)`, marked),
  rowFor(`histogram recipe (chose ${histogram.report.bins} bins)`, mark(histogram.model, test)),
  ...[256, 8].map((bins) => rowFor(`histogram, ${bins} bins`, mark(fitHistograms(training, bins), test))),
]);
const outcomes = marked.map(({ label, verdict }) => ({ actual: label, predicted: verdict.guesses[0].label }));
console.log(`${formatScores(score(labelsOf(places), outcomes)).join('\n')}\n`);

const bySize = [['places, test pictures resized', ...COLUMNS]];
for (const side of [96, 128, 640]) {
  bySize.push(rowFor(`shorter side ${side}`, mark(places, await readResized(TEST_FOLDERS, side))));
}
show(bySize);

// The test pictures are all small, so only these show what real detail does.
const atFullSize = mark(places, references);
const agreement = [[`places, ${references.length} large photos shrunk`, 'same best label as at full size']];
for (const side of [128, 256, 512]) {
  const shrunk = mark(places, await readResized(['luxocator'], side));
  const same = shrunk.filter(
    ({ verdict }, index) => verdict.guesses[0].label === atFullSize[index].verdict.guesses[0].label,
  );
  agreement.push([`shorter side ${side}`, `${same.length} of ${shrunk.length}`]);
}
show(agreement);

const leavingOneOut = (fit: (others: SceneExample[]) => SceneModel): Marked[] =>
  references.flatMap((left) => mark(fit(references.filter((other) => other !== left)), [left]));
show([
  [`luxocator, leaving out each of ${references.length}`, ...COLUMNS],
  rowFor(
    'default recipe',
    leavingOneOut((others) => trainDefault(others).model),
  ),
  rowFor(
    'histogram recipe',
    leavingOneOut((others) => trainHistograms(others, undefined, 1).model),
  ),
]);

if (marked.filter(isBestRight).length < PLACES_TARGET * marked.length) {
  console.error('places misses its target.');
  process.exitCode = 1;
}
