import { groupsOf } from '../learning/split.js';
import type { StoredSample } from '../teaching/sample-store.js';
import { spellingsOf } from './spellings.js';

/** The group of a sample whose file's name does not say who it shows. */
const UNNAMED = 'unnamed';
/** What data sets and cameras put before a serial number. */
const SERIAL_WORD =
  /^(unnamed|train(ing)?|(public|private)?test(ing)?|val(id|idation)?|im(g|age)?|pic(ture)?|photo|face|frame|sample|fer|ffhq|dsc[fn]?|pxl)[\d\s()-]*$/i;
const BURST = /^burst-[0-9a-f]{8}$/;

const namesNobody = (group: string): boolean =>
  SERIAL_WORD.test(group) || spellingsOf(group.replace(/[\d\s()-]+$/, '')) !== undefined;

/** A file's name up to any `_`, unless that is only a serial number or a word that goes before one. */
export function personIn(stem: string): string {
  const [person] = stem.split('_');
  return person === '' || /^\d+$/.test(stem) || namesNobody(person) ? UNNAMED : person;
}

export interface GroupedSample extends StoredSample {
  /** It stands alone for want of a name, so the same person may be on both sides of a split. */
  isUnnamed: boolean;
}

/**
 * The groups that training keeps together. Where names don't tell people apart, each picture is a group: where they are
 * serial numbers, or a whole label has one name. One burst stays whole, since another takes a second to record.
 */
export function groupedForTraining(samples: readonly StoredSample[]): GroupedSample[] {
  return groupsOf(samples, ({ label }) => label).flatMap((ofLabel) => {
    const [{ group: first }] = ofLabel;
    const hasOneName = !BURST.test(first) && ofLabel.every(({ group }) => group === first);
    return ofLabel.map((sample) => {
      const isUnnamed = hasOneName || namesNobody(sample.group);
      return { ...sample, isUnnamed, group: isUnnamed ? sample.id : sample.group };
    });
  });
}

export const countGroups = (samples: readonly StoredSample[]): number =>
  new Set(samples.map(({ group, id }) => (namesNobody(group) ? id : group))).size;
