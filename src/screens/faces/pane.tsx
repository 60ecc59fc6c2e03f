import type { Pane, PaneContext } from '../pane.js';
import { Store } from '../store.js';

export function createFacesPane(_context: PaneContext): Pane {
  return { state: new Store({}), View: () => null, actions: () => ({}) };
}
