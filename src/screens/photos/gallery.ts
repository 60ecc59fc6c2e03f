import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { kindOf, listPictures, MOST_PICTURES } from '../../editing/folder.js';
import { messageOf } from '../../system/errors.js';
import { capturesFolder, displayPath } from '../../system/paths.js';
import type { PaneContext } from '../pane.js';
import type { Store } from '../store.js';
import { clamp, type PhotosState } from './state.js';

export type Listing = Pick<PhotosState, 'paths' | 'position' | 'emptiness'>;

/** Knows which files and folders are open, and lists their pictures. */
export class Gallery {
  constructor(
    private places: readonly string[],
    private readonly state: Store<PhotosState>,
    private readonly context: PaneContext,
  ) {}

  /** Where the current picture is, or else the folder that is open. */
  get folder(): string {
    const { paths, position } = this.state.get();
    return paths.length > 0 ? dirname(paths[position]) : this.places[0];
  }

  /** Throws, and changes nothing, where the place cannot be read. */
  open(place: string): Listing {
    const listing = this.list([place], place, 0);
    this.places = [place];
    return listing;
  }

  /** Lists the open places again, staying on the same picture if it is still there. */
  refresh(): Listing {
    const { paths, position } = this.state.get();
    const current = paths[position] ?? this.places[0];
    // The file that was opened may have gone, while its neighbours remain.
    if (this.places.length === 1 && paths.length > 0 && !kindOf(this.places[0])) this.places = [this.folder];
    try {
      return this.list(this.places, current, position);
    } catch (error) {
      return { paths: [], position: 0, emptiness: messageOf(error) };
    }
  }

  private list(places: readonly string[], current: string, fallback: number): Listing {
    const isCaptures = places.length === 1 && places[0] === capturesFolder();
    const all = isCaptures && !existsSync(places[0]) ? [] : listPictures(places);
    const found = all.indexOf(current);
    const start = found >= MOST_PICTURES ? found : 0;
    const paths = all.slice(start, start + MOST_PICTURES);
    if (paths.length < all.length) this.context.say(`Showing ${paths.length} of ${all.length} pictures.`, 'warning');
    const position = found >= 0 ? found - start : clamp(fallback, 0, paths.length - 1);
    const emptiness = isCaptures
      ? 'No captures yet. Photos from the Camera pane will appear here.'
      : `There are no pictures in ${places.map(displayPath).join(', ')}.`;
    return { paths, position, emptiness };
  }
}
