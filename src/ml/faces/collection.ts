import { join } from 'node:path';
import { dataFolder } from '../../system/paths.js';
import { groupBy } from '../learning/split.js';
import { SampleStore } from '../teaching/sample-store.js';
import { parseLabel, readSlots, type Slots, withoutLabel, writeSlots } from './labels.js';

export interface LabelSummary {
  label: string;
  /** Its number key, counted from 0. */
  slot?: number;
  samples: number;
  /** Bursts, or people. */
  groups: number;
}

export const facesFolder = (): string => join(dataFolder(), 'faces');

/** The user's face samples and their labels. It keeps nothing in memory, so it sees what another copy has done. */
export class FaceCollection {
  readonly store: SampleStore;
  private readonly slotsPath: string;

  constructor(folder = facesFolder()) {
    this.store = new SampleStore(join(folder, 'samples'));
    this.slotsPath = join(folder, 'labels.json');
  }

  /** Labels with a key, in its order, and then the others. */
  async summarise(): Promise<LabelSummary[]> {
    const byLabel = groupBy(await this.store.list(), ({ label }) => label);
    const slots = await readSlots(this.slotsPath, [...byLabel.keys()]);
    const labels = new Set([...slots.filter((label) => label !== null), ...byLabel.keys()]);
    return [...labels].map((label) => {
      const samples = byLabel.get(label) ?? [];
      const slot = slots.includes(label) ? slots.indexOf(label) : undefined;
      return { label, slot, samples: samples.length, groups: new Set(samples.map(({ group }) => group)).size };
    });
  }

  async addLabel(text: string, slot: number): Promise<string> {
    const label = await this.newLabel(text);
    const slots = await this.slots();
    if (slots[slot]) throw new Error(`Key ${slot + 1} has just been given to ${slots[slot]}.`);
    await writeSlots(this.slotsPath, slots.with(slot, label));
    return label;
  }

  async renameLabel(from: string, text: string): Promise<string> {
    const to = await this.newLabel(text);
    const renamed = (await this.slots()).map((label) => (label === from ? to : label));
    await this.store.renameLabel(from, to);
    await writeSlots(this.slotsPath, renamed);
    return to;
  }

  /** Deletes its samples too. */
  async removeLabel(label: string): Promise<void> {
    const slots = await this.slots();
    await this.store.removeLabel(label);
    await writeSlots(this.slotsPath, withoutLabel(slots, label));
  }

  private async slots(): Promise<Slots> {
    return readSlots(this.slotsPath, [...new Set((await this.store.list()).map(({ label }) => label))]);
  }

  private async newLabel(text: string): Promise<string> {
    const label = parseLabel(text);
    if ((await this.summarise()).some((other) => other.label === label)) {
      throw new Error(`There is already a label called ${label}.`);
    }
    return label;
  }
}
