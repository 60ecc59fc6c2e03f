import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** Frees dropped buffers now. The collector would wait until after the next large one has been allocated. */
export async function freeDroppedBuffers(): Promise<void> {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  // The first turn lets finished calls drop their arguments; an addon's buffers are freed in the turn after.
  await nextTurn();
  collect();
  await nextTurn();
  collect();
}
