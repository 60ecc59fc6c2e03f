import { extname } from 'node:path';
import type { Command } from 'commander';
import { filterOptionsFrom } from '../../settings/camera-options.js';
import { ensureAddon } from '../../setup/addon.js';
import { UsageError } from '../../system/errors.js';
import { FILTER_NAMES, type FilterName, parseFilters } from '../../vision/filters/catalogue.js';
import type { FilterOptions } from '../../vision/filters/filter.js';
import { addFlags, FILTER_FLAGS, FORCE_FLAG } from '../flags.js';
import { loadSettings, print, showProgress } from '../output.js';
import { checkPictureName, confirmOverwrite } from '../overwrite.js';

interface Job {
  names: FilterName[];
  input: string;
  output: string;
  options: FilterOptions;
}

async function filterPicture({ names, input, output, options }: Job): Promise<void> {
  await checkPictureName(output);
  const { Image } = await import('../../image/image.js');
  const { applyEdit } = await import('../../editing/edits.js');
  const { readyToSave } = await import('../../editing/ready-to-save.js');
  const image = await applyEdit(await Image.load(input), { kind: 'filter', names, ...options });
  await (await readyToSave(image, output)).save(output);
}

async function filterVideoFile({ names, input, output, options }: Job): Promise<void> {
  const { filterVideo } = await import('../../engine/filter-video.js');
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => interrupted.abort());
  const onProgress = (done: number, expected: number): void =>
    showProgress(`Frame ${done}${expected >= done ? ` of ${expected}` : ''}`);
  await filterVideo(input, output, names, { ...options, signal: interrupted.signal, onProgress }).finally(() =>
    showProgress(''),
  );
}

async function filter(
  names: FilterName[],
  input: string,
  output: string,
  flags: FilterOptions & { force?: boolean },
): Promise<void> {
  const job = { names, input, output, options: filterOptionsFrom(loadSettings(flags)) };
  await ensureAddon();
  const { isStillPicture, openVideo } = await import('../../engine/sources/file.js');
  const { VIDEO_CODECS } = await import('../../engine/video-file.js');
  const isPicture = await isStillPicture(input);
  if (!isPicture && !Object.hasOwn(VIDEO_CODECS, extname(output).toLowerCase())) {
    // What is neither a picture nor a video is the fault to report.
    openVideo(input).release();
    throw new UsageError(`${input} is a video, so ${output} must end in ${Object.keys(VIDEO_CODECS).join(', ')}.`);
  }
  if (!flags.force) await confirmOverwrite(output);
  await (isPicture ? filterPicture(job) : filterVideoFile(job));
  print(output);
}

export function registerFilter(program: Command): void {
  addFlags(program.command('filter'), ...FILTER_FLAGS, FORCE_FLAG)
    .description('filter a picture or a video')
    .argument('<filters>', `${FILTER_NAMES.join(', ')}; a tone and a style stack, as in warm,sketch`, parseFilters)
    .argument('<in>', 'a picture or a video')
    .argument('<out>', 'its extension chooses the format; video has no sound')
    .action(filter);
}
