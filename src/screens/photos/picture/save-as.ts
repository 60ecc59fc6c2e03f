import { basename, dirname, extname, parse } from 'node:path';
import { whatSavingReplaces } from '../../../editing/destination.js';
import { BUILT_IN_HANDLERS } from '../../../image/formats/built-in.js';
import { displayPath } from '../../../system/paths.js';
import type { PaneContext } from '../../pane.js';
import type { Store } from '../../store.js';
import type { PhotosState, Question } from '../state.js';
import type { Viewer } from './viewer.js';

const WRITERS = BUILT_IN_HANDLERS.filter((handler) => handler.save);

/** Beside the original, in its format if that can be written. */
function suggestName(path: string, { info, edits }: PhotosState): string {
  const extensions = WRITERS.find(({ name }) => name === info?.format)?.extensions;
  const fallback = extensions?.[0] ?? (info?.format === 'heic' ? 'jpg' : 'png');
  const extension = extensions?.includes(extname(path).slice(1).toLowerCase()) ? extname(path) : `.${fallback}`;
  return `${parse(path).name}-${edits.length > 0 ? 'edited' : 'copy'}${extension}`;
}

/** Asks where to save the current picture, and saves it. `onSaved` is told whether it replaced its own file. */
export function saveAsQuestion(
  state: Store<PhotosState>,
  viewer: Viewer,
  { confirm, say, holdKeys }: PaneContext,
  onSaved: (path: string, isSource: boolean) => void,
): Question {
  const { picture } = viewer;
  const folder = dirname(picture.path);
  return {
    title: `Save as, in ${displayPath(folder)}`,
    hint: `End the name with one of: ${WRITERS.map(({ extensions }) => extensions[0]).join(' ')}`,
    verb: 'save',
    text: suggestName(picture.path, state.get()),
    isSuggestion: true,
    folder,
    async answer(path) {
      const replaced = await holdKeys(whatSavingReplaces(picture.path, path));
      const isSource = replaced === 'source';
      const frames = state.get().info?.frames ?? 1;
      const loss = isSource && frames > 1 ? ` Only this one of its ${frames} images will be kept.` : '';
      if (replaced !== 'nothing' && !(await confirm(`${basename(path)} exists.${loss} Overwrite it?`))) return false;

      // An edit may have failed, and been taken back, since the question was put.
      const { edits } = state.get();
      state.update({ saving: basename(path) });
      const saved = viewer.editor.save({ ...picture, edits }, path);
      const { width, height } = await saved.finally(() => state.update({ saving: undefined }));
      state.update({ savedEdits: edits });
      onSaved(path, isSource);
      say(`Saved ${displayPath(path)} (${width}x${height})`, 'success');
      return true;
    },
  };
}
