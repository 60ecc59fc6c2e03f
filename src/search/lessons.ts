import { countLabels } from '../ml/learning/split.js';
import { samplesOf } from '../ml/scenes/locations.js';
import { UNKNOWN } from '../ml/scenes/verdict.js';
import { fingerprint, type SampleStore, type StoredSample } from '../ml/teaching/sample-store.js';
import type { ScenePicture } from '../vision/scenes/decode.js';
import type { SceneWorker } from './scene-worker.js';
import { tidyQuery } from './text.js';

const MOST_UNDOS = 50;

interface Change {
  id: string;
  picture: Uint8Array;
  /** The label that the picture had before. */
  earlier?: string;
}

/** The pictures that the user has labelled for one model. A picture has one label, and changes run in turn. */
export class Lessons {
  private readonly store: SampleStore;
  private samples: StoredSample[] = [];
  private readonly changes: Change[] = [];
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    modelName: string,
    private readonly worker: SceneWorker,
  ) {
    this.store = samplesOf(modelName);
  }

  get counts(): Map<string, number> {
    return countLabels(this.samples);
  }

  get canUndo(): boolean {
    return this.changes.length > 0;
  }

  labelOf({ tile }: ScenePicture): string | undefined {
    const wanted = this.samples.length > 0 && fingerprint(tile);
    return this.samples.find(({ id }) => id === wanted)?.label;
  }

  /** Reads the store, once the changes that are under way are in it. */
  refresh(): Promise<void> {
    return this.inTurn(async () => {});
  }

  /** Resolves once the picture is on disk. */
  teach({ preview, tile }: ScenePicture, label: string): Promise<void> {
    return this.inTurn(async () => {
      const id = fingerprint(tile);
      const earlier = this.samples.find((sample) => sample.id === id)?.label;
      if (earlier === label) return;
      const picture = await this.worker.encodeSample(preview);
      await this.relabel(id, picture, label);
      if (this.changes.push({ id, picture, earlier }) > MOST_UNDOS) this.changes.shift();
    });
  }

  /** False where there is nothing to undo. */
  undo(): Promise<boolean> {
    return this.inTurn(async () => {
      const change = this.changes.at(-1);
      if (change) await this.relabel(change.id, change.picture, change.earlier);
      return this.changes.pop() !== undefined;
    });
  }

  /** Adds before it removes, so that a kill in between loses nothing. */
  private async relabel(id: string, picture: Uint8Array, label: string | undefined): Promise<void> {
    if (label !== undefined) await this.store.add({ label, id, picture, extension: '.jpg' });
    for (const sample of this.samples) if (sample.id === id && sample.label !== label) await this.store.remove(sample);
  }

  private inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const done = this.last.then(async () => {
      const value = await work();
      this.samples = await this.store.list();
      return value;
    });
    this.last = done.catch(() => {});
    return done;
  }
}

/** A label as typed, in the spelling of the known label that it matches. */
export function chooseLabel(typed: string, known: readonly string[]): string {
  const label = tidyQuery(typed).normalize();
  const matches = (other: string): boolean => other.toLowerCase() === label.toLowerCase();
  if (matches(UNKNOWN)) throw new Error(`${UNKNOWN} is the answer for no label. Choose another word.`);
  return known.find(matches) ?? label;
}
