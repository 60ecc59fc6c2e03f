import { LRUCache } from 'lru-cache';
import { enclosing, formatSize, overlap, type Rectangle, type Size } from '../../../system/geometry.js';
import { closeUpOf, PersonDetector } from '../../../vision/people.js';
import type { Glance, Sense } from './sense.js';

/**
 * On five clips, people in view scored 0.35 to 0.85, a lone hand up to 0.45, and scenes without either under 0.25.
 * Close-ups meet more that resembles a person, and get a higher bar.
 */
const SCORE = { arriving: 0.42, arrivingCloseUp: 0.5, staying: 0.28 };

const touches = (box: Rectangle, other?: Rectangle): boolean => other !== undefined && overlap(box, other) > 0;

/** A stream that keeps breaking off must not load the network each time. */
const detectors = new LRUCache<string, PersonDetector>({ max: 1 });

/** A person arrives by moving, so that a coat on a hook is none, and may then stand still. */
export class PersonSense implements Sense {
  readonly gapSeconds = { moving: 0.4, still: 1 };
  readonly looksAfterChange = 3;
  private readonly detector: PersonDetector;
  /** Where people were last seen. */
  private boxes: Rectangle[] = [];

  constructor(private readonly size: Size) {
    this.detector = detectors.get(formatSize(size)) ?? new PersonDetector(size);
    detectors.set(formatSize(size), this.detector);
  }

  async look({ picture, changed, isOpen }: Glance): Promise<string[]> {
    const whole = { x: 0, y: 0, ...this.size };
    const known = this.boxes;
    const subjects = [...(known.length > 0 ? [enclosing(known)] : []), ...(changed ? [changed] : [])];
    const closeUps = subjects.flatMap((subject) => closeUpOf(subject, this.size) ?? []);
    for (const part of [whole, ...closeUps.slice(0, isOpen ? 2 : 1)]) {
      const bar = part === whole ? SCORE.arriving : SCORE.arrivingCloseUp;
      const people = (await this.detector.detect(picture, part, SCORE.staying)).filter(({ box, score }) => {
        const isKnown = known.some((earlier) => touches(box, earlier));
        return (isOpen && isKnown) || (score >= bar && (isKnown || touches(box, changed)));
      });
      if (people.length === 0) continue;
      this.boxes = people.map(({ box }) => box);
      return ['person'];
    }
    if (!isOpen) this.boxes = [];
    return [];
  }
}
