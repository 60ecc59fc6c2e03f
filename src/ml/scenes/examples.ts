import type { Tile } from '../../vision/scenes/tile.js';
import { type Grouped, groupBy } from '../learning/split.js';

export interface SceneExample extends Grouped {
  tile: Tile;
}

/** At most `most` of each label, spread evenly through the list, since neighbours in a folder tend to be alike. */
export function spreadPerLabel<Item extends { label: string }>(items: readonly Item[], most: number): Item[] {
  return [...groupBy(items, ({ label }) => label).values()].flatMap((members) => {
    const length = Math.min(most, members.length);
    return Array.from({ length }, (_, index) => members[Math.floor((index * members.length) / length)]);
  });
}
