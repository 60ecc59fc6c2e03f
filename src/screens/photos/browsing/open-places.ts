import { dirname } from 'node:path';
import { clamp } from 'es-toolkit';
import type { FolderLister } from '../../../editing/folder-lister.js';
import type { Listing } from '../../../editing/listing.js';
import { hasVideoExtension } from '../../../editing/video-files.js';
import { hasPictureExtension } from '../../../image/picture-files.js';
import { messageOf } from '../../../system/errors.js';
import { capturesFolder, displayPath } from '../../../system/paths.js';
import type { PaneContext } from '../../pane.js';
import type { Store } from '../../store.js';
import type { PhotosState } from '../state.js';

type Browsed = Pick<PhotosState, 'paths' | 'position' | 'emptiness'>;

/** Knows which files and folders are open, and has their pictures listed. */
export class OpenPlaces {
  private refreshing?: AbortController;
  /** Files that were named among several places, and are in the trash. */
  private readonly trashed = new Set<string>();

  constructor(
    private places: readonly string[],
    private readonly service: FolderLister,
    private readonly state: Store<PhotosState>,
    private readonly context: PaneContext,
  ) {}

  /** Where the current picture is, or else the folder that is open. */
  get folder(): string {
    const { paths } = this.state.get();
    const isFile = paths.length > 0 || hasPictureExtension(this.current) || hasVideoExtension(this.current);
    return isFile ? dirname(this.current) : this.current;
  }

  /** Rejects, and changes nothing, where the place cannot be read. */
  async open(place: string): Promise<Browsed> {
    const listing = await this.service.call('listAround', [place], place);
    this.cancelRefresh();
    this.places = [place];
    this.trashed.clear();
    return this.arrange(listing, place, 0);
  }

  /** Lists the open places again, staying on the same picture if it is still there. Undefined if overtaken. */
  async refresh(): Promise<Browsed | undefined> {
    this.cancelRefresh();
    this.refreshing = new AbortController();
    const { signal } = this.refreshing;
    try {
      // The file that was opened may have gone, while its neighbours remain.
      const mayHaveGone = this.places.length === 1 && this.state.get().paths.length > 0;
      const hasGone = mayHaveGone && (await this.service.call('kindOf', this.places[0])) === 'other';
      signal.throwIfAborted();
      if (hasGone) this.places = [this.folder];
      const listing = await this.service.call('listAround', this.places, this.current);
      signal.throwIfAborted();
      // The keys went on working meanwhile, so the current picture is looked up only now.
      return this.arrange(listing, this.current, this.state.get().position);
    } catch (error) {
      return signal.aborted ? undefined : { paths: [], position: 0, emptiness: messageOf(error) };
    }
  }

  /** The list without a file that has gone. The next takes its place. */
  without(path: string): Browsed {
    this.cancelRefresh();
    if (this.places.length > 1 && this.places.includes(path)) this.trashed.add(path);
    else if (this.places[0] === path) this.places = [dirname(path)];
    const paths = this.state.get().paths.filter((other) => other !== path);
    return this.arrange({ paths, total: paths.length }, path, this.state.get().position);
  }

  /** The list with a file that is back, and that had `position` as `formerPath`. */
  with(path: string, position: number, formerPath: string): Browsed {
    this.cancelRefresh();
    if (this.trashed.delete(formerPath))
      this.places = this.places.map((place) => (place === formerPath ? path : place));
    const others = this.state.get().paths.filter((other) => other !== path);
    return this.arrange({ paths: others.toSpliced(position, 0, path), total: others.length + 1 }, path, position);
  }

  cancelRefresh(): void {
    this.refreshing?.abort();
  }

  private get current(): string {
    const { paths, position } = this.state.get();
    return paths[position] ?? this.places[0];
  }

  private arrange({ paths: listed, total }: Listing, current: string, fallback: number): Browsed {
    const paths = listed.filter((path) => !this.trashed.has(path));
    if (listed.length < total) this.context.say(`Showing ${listed.length} of ${total} pictures.`, 'warning');
    const found = paths.indexOf(current);
    const position = found >= 0 ? found : clamp(fallback, 0, Math.max(0, paths.length - 1));
    const isCaptures = this.places.length === 1 && this.places[0] === capturesFolder();
    const emptiness = isCaptures
      ? 'No captures yet. Photos from the Camera pane will appear here.'
      : `There are no pictures in ${this.places.map(displayPath).join(', ')}.`;
    return { paths, position, emptiness };
  }
}
