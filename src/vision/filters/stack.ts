import { withMats } from '../mats.js';
import type { Mat } from '../opencv.js';
import { FILTER_NAMES, FILTERS, type FilterName } from './catalogue.js';
import type { FilterOptions } from './filter.js';

const filters = await Promise.all(
  FILTER_NAMES.map(async (name) => ({ name, kind: FILTERS[name].kind, apply: await FILTERS[name].load() })),
);
// Style before tone: a sketch is grey, so a tone applied first would be lost.
const inOrder = ['style', 'tone'].flatMap((kind) => filters.filter((filter) => filter.kind === kind));

/** Returns a new BGR Mat, which the caller releases. */
export function applyFilters(frame: Mat, names: readonly FilterName[], options: FilterOptions = {}): Mat {
  return withMats((keep) => {
    const chosen = inOrder.filter(({ name }) => names.includes(name));
    return chosen.length === 0
      ? frame.copy()
      : chosen.reduce((mat, { apply }) => keep(apply(mat, keep, options)), frame);
  });
}
