import { isDeepStrictEqual } from 'node:util';
import { overCheckerboard } from '../../image/operations/checkerboard.js';
import type { ResultBrowser } from '../../search/results/browser.js';
import type { Pixels } from '../../system/pixels.js';
import type { Surface } from '../surface.js';
import type { ModelControl } from './model-control.js';
import type { SearchState } from './state.js';

/** Splits the current result in two: its pixels go to the surface, and the rest becomes state for the view. */
export class Presenter {
  private shown?: Pixels;
  private state?: SearchState;

  constructor(readonly surface: Surface) {}

  present(browser: ResultBrowser | undefined, models: ModelControl): SearchState | undefined {
    if (!browser) {
      this.show(undefined);
      return undefined;
    }
    const { picture, ...position } = browser.position;
    this.show(picture?.preview);
    const taught = picture && models.taughtLabel(picture);
    const { notice, title: providerTitle } = browser.loader.fetcher.provider;
    const state = {
      ...position,
      query: browser.query,
      hasPicture: picture !== undefined,
      taught,
      providerTitle,
      notice,
    };
    // One step reports several times, and each change of state is a render.
    if (!isDeepStrictEqual(state, this.state)) this.state = state;
    return this.state;
  }

  private show(picture: Pixels | undefined): void {
    if (picture === this.shown) return;
    this.shown = picture;
    this.surface.show(picture && overCheckerboard(picture));
  }
}
