// Rebuilds config/models/ from the scene pictures: npx tsx scripts/build-starter-models.ts [FOLDER]
import { join } from 'node:path';
import { formatReport } from '../src/ml/learning/report.js';
import { trainDefault } from '../src/ml/scenes/default-recipe.js';
import { readLabelledFolder } from '../src/ml/scenes/folder-examples.js';
import { starterModelPath } from '../src/ml/scenes/locations.js';
import { sceneModelFile } from '../src/ml/scenes/model.js';
import { packagePath } from '../src/system/paths.js';

const READABLE_BY_ALL = 0o644;

const STARTERS = [
  {
    name: 'places',
    folders: ['outdoors/train', 'homes/train'],
    credit:
      'Trained on pictures and labels from the Intel Image Classification Challenge, and from the Houses dataset of ' +
      'Ahmed and Moustafa, 2016.',
  },
  {
    name: 'luxocator',
    folders: ['luxocator'],
    credit: 'Trained on the reference pictures and labels of Joseph Howse, OpenCV 4 for Secret Agents.',
  },
];

const scenes = process.argv[2] ?? packagePath('../shared/data/scenes');
for (const { name, folders, credit } of STARTERS) {
  const gathered = await Promise.all(folders.map((folder) => readLabelledFolder(join(scenes, folder))));
  const { model, report } = trainDefault(gathered.flatMap(({ examples }) => examples));
  await sceneModelFile(starterModelPath(name)).write({ credit, ...model }, { mode: READABLE_BY_ALL });
  console.log([name, ...gathered.flatMap(({ skipped }) => skipped), ...formatReport(report), ''].join('\n'));
}
