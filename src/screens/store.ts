import { useSyncExternalStore } from 'react';

/**
 * A small immutable value outside React. Keys that arrive in one read each see the state that the one before left,
 * which React's own state would not give them.
 */
export class Store<State extends object> {
  private readonly listeners = new Set<() => void>();

  constructor(private state: State) {}

  readonly get = (): State => this.state;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  /** Each real change costs an Ink render of some milliseconds, so keep them to a few a second. */
  update(changes: Partial<State>): void {
    if (Object.entries(changes).every(([name, value]) => Object.is(this.state[name as keyof State], value))) return;
    this.state = { ...this.state, ...changes };
    for (const listener of [...this.listeners]) listener();
  }
}

export function useStore<State extends object>(store: Pick<Store<State>, 'get' | 'subscribe'>): State {
  return useSyncExternalStore(store.subscribe, store.get);
}
