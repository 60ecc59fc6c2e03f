import type { Command } from 'commander';
import { parseSetting, type SettingName, type SettingValues } from '../settings/table.js';

const RECIPE_FLAG = [
  '--recipe <name>',
  'faces.recipe',
  'default, or classic for Haar cascades and grey pixels',
] as const;
const TRAINING_FLAGS = [
  RECIPE_FLAG,
  ['--test-share <share>', 'faces.testShare', 'share held out for the score (default: 0.2)'],
  ['--components <count>', 'faces.components', 'principal components (default: 50)'],
  ['--sizes <list>', 'faces.hiddenSizes', 'hidden sizes to try, as in 10,20,40'],
  ['--iterations <count>', 'faces.iterations', 'most passes over the samples (default: 300)'],
  ['--seed <number>', 'faces.seed', 'the same seed gives the same model (default: 1)'],
] as const;
const CROPPED_FLAG = ['--cropped', 'each picture is already one face'] as const;
const JSON_FLAG = ['--json', 'print JSON'] as const;

/** Adds flags that override settings, and returns the layer of settings that parsing fills. */
function addSettingFlags(
  command: Command,
  rows: readonly (readonly [flag: string, setting: SettingName, help: string])[],
): Partial<SettingValues> {
  const layer: Partial<SettingValues> = {};
  for (const [flag, setting, help] of rows) {
    command.option(flag, help, (text) =>
      Object.assign(layer, { [setting]: parseSetting(setting, text, flag.split(' ')[0]) }),
    );
  }
  return layer;
}

const samples = (): Promise<typeof import('./faces/samples.js')> => import('./faces/samples.js');

async function vision(): Promise<typeof import('./faces/vision.js')> {
  await (await import('../setup/addon.js')).ensureAddon();
  return import('./faces/vision.js');
}

export function registerFaces(program: Command): void {
  const faces = program.command('faces').description('collect samples of expressions, train on them, and classify');

  const importing = faces
    .command('import')
    .description('add samples from DIR/<label>/*; a file name up to any _ names the person')
    .argument('<dir>')
    .option(...CROPPED_FLAG)
    .option(...JSON_FLAG);
  const importFlags = addSettingFlags(importing, [RECIPE_FLAG]);
  importing.action(async (folder, options) => (await vision()).runImport(folder, options, importFlags));

  const training = faces.command('train').description('train on the samples, report, and use the new model');
  const trainingFlags = addSettingFlags(training, TRAINING_FLAGS);
  training.option(...JSON_FLAG).action(async (options) => (await vision()).runTrain(options, trainingFlags));

  faces
    .command('classify')
    .description('find the faces in pictures and label their expressions')
    .argument('<file...>')
    .option(...CROPPED_FLAG)
    .option('--pretrained', 'use the pretrained network, not your model')
    .option(...JSON_FLAG)
    .action(async (files, options) => (await vision()).runClassify(files, options));

  faces
    .command('list')
    .description('count the samples of each label, or list those of one')
    .argument('[label]')
    .option(...JSON_FLAG)
    .action(async (label, options) => (await samples()).runList(label, options));

  faces
    .command('export')
    .description('copy the samples to DIR/<label>/, which import reads back')
    .argument('<dir>')
    .action(async (folder) => (await samples()).runExport(folder));

  faces
    .command('rename')
    .description('rename a label, keeping its samples')
    .argument('<label>')
    .argument('<name>')
    .action(async (label, name) => (await samples()).runRename(label, name));

  faces
    .command('remove')
    .description('delete labels with their samples, or single samples by id')
    .argument('[label-or-id...]')
    .option('--all', 'delete every sample, label and the model')
    .option('-y, --yes', 'do not ask first')
    .action(async (targets, options) => (await samples()).runRemove(targets, options));
}
