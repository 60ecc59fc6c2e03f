import { choicesFrom } from '../../../ml/faces/choices.js';
import { FaceCollection } from '../../../ml/faces/collection.js';
import { importFaces } from '../../../ml/faces/import.js';
import {
  type FaceModel,
  faceModelPath,
  formatFaceReport,
  isMissingModel,
  loadFaceModel,
  saveFaceModel,
} from '../../../ml/faces/model.js';
import { RECIPES } from '../../../ml/faces/recipes.js';
import { recogniserFor } from '../../../ml/faces/recogniser.js';
import { classifyPicture, type ReadFace } from '../../../ml/faces/stills.js';
import { trainFaces } from '../../../ml/faces/training.js';
import { countOf, percent } from '../../../ml/learning/report.js';
import { countLabels, groupBy } from '../../../ml/learning/split.js';
import { messageOf } from '../../../system/errors.js';
import { displayPath } from '../../../system/paths.js';
import { safeText } from '../../../system/safe-text.js';
import { cv } from '../../../vision/opencv.js';
import type { SettingFlags } from '../../flags.js';
import { loadSettings, print, printJson, remark, showProgress } from '../../output.js';

interface Options extends SettingFlags {
  json?: boolean;
  cropped?: boolean;
  pretrained?: boolean;
}

const MOST_FILES_NAMED = 10;

// The networks are too small to gain from threads.
cv.setNumThreads(1);

export async function runImport(folder: string, options: Options): Promise<void> {
  const { store } = new FaceCollection();
  const { imported, skipped, duplicates } = await importFaces(folder, store, {
    finder: RECIPES[loadSettings(options).get('faces.recipe')].finder,
    isCropped: options.cropped ?? false,
    onProgress: (done, total) => showProgress(`Importing ${done + 1} of ${total}`),
  }).finally(() => showProgress(''));
  await store.tidy();

  for (const [reason, files] of groupBy(skipped, (skip) => skip.reason)) {
    for (const { file } of files.slice(0, MOST_FILES_NAMED)) remark(safeText(`Skipped ${file}: ${reason}.`));
    if (files.length > MOST_FILES_NAMED)
      remark(`… and ${files.length - MOST_FILES_NAMED} more; --json names them all.`);
  }
  const counts = countLabels(imported);
  if (options.json) {
    printJson({ imported: imported.length, labels: Object.fromEntries(counts), skipped });
  } else {
    const detail = [...counts].map(([label, count]) => `${count} ${label}`).join(', ');
    print(`Imported ${countOf(imported.length, 'sample')}${detail && ` (${detail})`}; skipped ${skipped.length}.`);
  }
  if (imported.length + duplicates === 0) {
    throw new Error(
      `${folder} gave no samples. It should hold a folder of pictures for each label, as in happy/ann_1.jpg.`,
    );
  }
}

export async function runTrain(options: Options): Promise<void> {
  let lastStage = '';
  const { model, unreadable } = await trainFaces(choicesFrom(loadSettings(options)), ({ stage, fraction }) => {
    if (process.stderr.isTTY) showProgress(`${percent(fraction)} ${stage}…`);
    else if (stage !== lastStage) remark(`${stage}…`);
    lastStage = stage;
  }).finally(() => showProgress(''));
  for (const path of unreadable) remark(safeText(`Left out ${displayPath(path)}: it is damaged or unreadable.`));
  await saveFaceModel(model);
  if (options.json) printJson({ recipe: model.recipe, model: faceModelPath(), ...model.report });
  else print(formatFaceReport(model.report).join('\n'));
  remark(`Saved ${displayPath(faceModelPath())}, which is now in use.`);
}

async function chooseModel({ pretrained }: Options): Promise<FaceModel | undefined> {
  if (pretrained) return undefined;
  return loadFaceModel().catch((error) => {
    const remedy = 'Run `halflight faces train` to make';
    if (!isMissingModel(error)) throw new Error(`${messageOf(error)} ${remedy} it again, or add --pretrained.`);
    remark(`Using the pretrained network: there is no ${displayPath(faceModelPath())}. ${remedy} your own.`);
    return undefined;
  });
}

function describeFace({ box, label, confidence }: ReadFace): string {
  return `${label} ${percent(confidence)} at ${box.width}x${box.height}+${box.x}+${box.y}`;
}

/** A file that fails does not stop the others, but the exit status is then 1. */
export async function runClassify(files: string[], options: Options): Promise<void> {
  const recogniser = recogniserFor(await chooseModel(options));
  const results: { file: string; faces: ReadFace[]; error?: string }[] = [];
  for (const file of files) {
    try {
      const faces = await classifyPicture(file, recogniser, options.cropped ?? false);
      results.push({ file, faces: faces.map((face) => ({ ...face, confidence: Number(face.confidence.toFixed(4)) })) });
      if (!options.json) print(safeText(`${file}: ${faces.map(describeFace).join(', ') || 'no face'}`));
    } catch (error) {
      results.push({ file, faces: [], error: messageOf(error) });
      remark(`halflight: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  if (options.json) printJson(results);
}
