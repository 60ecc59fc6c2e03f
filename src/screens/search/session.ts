import { isDeepStrictEqual } from 'node:util';
import { Browser } from '../../search/browser.js';
import { Gallery } from '../../search/gallery.js';
import type { ProviderName } from '../../search/names.js';
import { type Picture, Pictures } from '../../search/pictures.js';
import type { Provider } from '../../search/provider.js';
import { createProvider } from '../../search/providers/index.js';
import { savePicture } from '../../search/save.js';
import { SceneWorker } from '../../search/scene-worker.js';
import { fitWithin } from '../../system/geometry.js';
import { log } from '../../system/log.js';
import { displayPath } from '../../system/paths.js';
import { resample } from '../../vision/scenes/resample.js';
import type { PaneContext } from '../pane.js';
import type { Store } from '../store.js';
import type { Surface } from '../surface.js';
import { ModelControl } from './model-control.js';
import type { PaneState, SearchState } from './state.js';

const SCAN_REPORT_FILES = 10;

/** The work behind the pane: it runs one search at a time, and puts what that finds on the screen. */
export class Session {
  readonly models: ModelControl;
  readonly surface: Surface;
  browser?: Browser;
  private readonly worker = new SceneWorker();
  /** Kept, so that a service's rate limit is remembered. */
  private readonly providers = new Map<ProviderName, Provider>();
  private readonly saves = new Map<object, Promise<unknown>>();
  private readonly trace?: (line: string) => void;
  private shown?: Picture['preview'];
  private published?: SearchState;
  private isVisible = false;
  private wasSearching = false;

  constructor(
    private readonly context: PaneContext,
    private readonly update: Store<PaneState>['update'],
  ) {
    this.surface = context.createSurface();
    this.surface.onResize(({ width, height }) => {
      this.draw(this.shown);
      this.browser?.setRoom(width, height);
    });
    if (context.settings.get('search.verbose')) this.trace = (line) => log('search', line);
    this.models = new ModelControl(context, this.worker, () => this.relabel());
    this.models.state.subscribe(() => {
      update({ model: this.models.state.get() });
      this.publish();
    });
  }

  get isSaving(): boolean {
    return this.saves.size > 0;
  }

  search(name: ProviderName, query: string): Promise<void> {
    const gallery = new Gallery(new Pictures(this.providerNamed(name), this.worker), this.models.labeller, this.trace);
    this.browser?.pause();
    this.browser = new Browser(query, gallery, {
      onChange: () => this.publish(),
      onNoMatch: (label, reason) => this.sayNoMatch(label, reason),
    });
    if (this.surface.size) this.browser.setRoom(this.surface.size.width, this.surface.size.height);
    return this.browser.refresh();
  }

  /** Stops waiting. A search that has found nothing yet is given up. */
  cancel(): void {
    this.browser?.pause();
    if (!this.browser?.position.result) this.browser = undefined;
    this.publish();
  }

  clear(): void {
    this.browser?.pause();
    this.browser = undefined;
    this.publish();
  }

  /** Goes on while the user browses, or searches again. */
  async save(): Promise<void> {
    const { browser } = this;
    const result = browser?.position.result;
    if (!browser || !result || this.saves.has(result)) return;
    const saving = savePicture(browser.gallery.pictures, result, browser.query, new AbortController().signal);
    this.saves.set(result, saving);
    this.update({ savingCount: this.saves.size });
    try {
      const { path, shortfall } = await saving;
      if (shortfall) this.context.say(`Saved only the thumbnail. ${shortfall} See ${displayPath(path)}`, 'warning');
      else this.context.say(`Saved ${displayPath(path)}`, 'success');
    } finally {
      this.saves.delete(result);
      this.update({ savingCount: this.saves.size });
    }
  }

  enter(): void {
    this.isVisible = true;
    const { browser } = this;
    if (browser && (browser.position.result || this.wasSearching)) void browser.refresh();
  }

  /** Gives the worker's memory back, once it has finished what must not be lost. */
  async leave(): Promise<void> {
    this.isVisible = false;
    this.wasSearching = Boolean(this.browser?.position.isBusy);
    this.browser?.pause();
    await Promise.allSettled([this.models.settled(), ...this.saves.values()]);
    if (!this.isVisible) await this.worker.stop();
  }

  async close(): Promise<void> {
    await Promise.all([this.models.stopTraining(), this.leave()]);
    await Promise.all([...this.providers.values()].map(({ client }) => client?.close()));
  }

  private providerNamed(name: ProviderName): Provider {
    const provider =
      this.providers.get(name) ??
      createProvider(name, {
        settings: this.context.settings,
        worker: this.worker,
        trace: this.trace,
        labeller: () => this.models.labeller,
        onProgress: (done, total) => done % SCAN_REPORT_FILES === 0 && this.update({ scan: `${done} of ${total}` }),
      });
    this.providers.set(name, provider);
    return provider;
  }

  private relabel(): void {
    this.browser?.gallery.useModel(this.models.labeller);
    if (this.browser?.position.result) void this.browser.setFilter(undefined);
  }

  private sayNoMatch(label: string, reason: 'end' | 'limit'): void {
    const more = this.browser?.position.filter ? ' more' : '';
    const text =
      reason === 'end'
        ? `No${more} results are labelled ${label}.`
        : `None of the results looked at so far is ${label}. Try again to look further.`;
    this.context.say(text, 'warning');
  }

  private publish(): void {
    if (!this.browser) {
      this.draw(undefined);
      this.update({ search: undefined, scan: undefined });
      return;
    }
    const { query, gallery } = this.browser;
    const { picture, ...position } = this.browser.position;
    if (picture?.preview !== this.shown) this.draw(picture?.preview);
    const taught = picture && this.models.taughtLabel(picture);
    const { notice, title: providerTitle } = gallery.pictures.provider;
    const search = { ...position, query, hasPicture: picture !== undefined, taught, providerTitle, notice };
    // One step reports several times, and each change of state is a render.
    if (!isDeepStrictEqual(search, this.published)) this.published = search;
    this.update({ search: this.published, ...(!position.isBusy && { scan: undefined }) });
  }

  private draw(preview: Picture['preview'] | undefined): void {
    this.shown = preview;
    const { size } = this.surface;
    if (!preview || !size) {
      this.surface.show(undefined);
      return;
    }
    const { width, height } = fitWithin(preview, size);
    this.surface.show(resample(preview, width, height));
  }
}
