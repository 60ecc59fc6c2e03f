import type { Command } from 'commander';
import { containerFor, VIDEO_EXTENSIONS } from '../../ffmpeg/writing/containers.js';
import { filterOptionsFrom } from '../../settings/camera-options.js';
import { ensureAddon } from '../../setup/addon.js';
import { ensureFfmpeg } from '../../setup/ffmpeg.js';
import { UsageError } from '../../system/errors.js';
import { FILTER_NAMES, type FilterName, parseFilters } from '../../vision/filters/catalogue.js';
import type { FilterOptions } from '../../vision/filters/filter.js';
import { addFlags, FILTER_FLAGS, FORCE_FLAG } from '../flags.js';
import { loadSettings, print, remark, showProgress } from '../output.js';
import { checkPictureName, confirmOverwrite } from '../overwrite.js';
import { progressMeter } from '../video-progress.js';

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
  const onProgress = progressMeter();
  const leftOut = await filterVideo(input, output, names, {
    ...options,
    signal: interrupted.signal,
    onProgress,
  }).finally(() => showProgress(''));
  for (const { kind, index, codec } of leftOut)
    remark(`halflight: ${output} cannot hold ${kind} track ${index} (${codec}), so it was left out.`);
}

async function filter(
  names: FilterName[],
  input: string,
  output: string,
  flags: FilterOptions & { force?: boolean },
): Promise<void> {
  const job = { names, input, output, options: filterOptionsFrom(loadSettings(flags)) };
  await ensureAddon();
  const { kindOfFile, openVideo } = await import('../../engine/video-reader.js');
  const [kind, isForVideo] = [await kindOfFile(input), containerFor(output) !== undefined];
  if (kind === 'video') await ensureFfmpeg();
  if (kind === 'video' && !isForVideo) {
    // What is neither a picture nor a video is the fault to report.
    (await openVideo(input)).close();
    throw new UsageError(`${input} is a video, so ${output} must end in ${VIDEO_EXTENSIONS.join(', ')}.`);
  }
  const isPicture = kind === 'picture' || !isForVideo;
  if (!flags.force) await confirmOverwrite(output);
  await (isPicture ? filterPicture(job) : filterVideoFile(job));
  print(output);
}

export function registerFilter(program: Command): void {
  addFlags(program.command('filter'), ...FILTER_FLAGS, FORCE_FLAG)
    .description('filter a picture or a video')
    .argument('<filters>', `${FILTER_NAMES.join(', ')}; a tone and a style stack, as in warm,sketch`, parseFilters)
    .argument('<in>', 'a picture or a video')
    .argument('<out>', 'its extension chooses the format')
    .action(filter);
}
