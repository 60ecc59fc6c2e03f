import type { FaceCollection } from '../../ml/faces/collection.js';
import { countOf } from '../../ml/learning/report.js';
import { messageOf } from '../../system/errors.js';
import { ServiceEndedError } from '../../system/service/client.js';
import type { Message, PaneContext } from '../pane.js';
import { Presses, type Stroke } from './presses.js';
import { Throttle } from './throttle.js';

const MOST_WAITING_PRESSES = 64;
/** By then the key may be up and the expression gone. */
const STALE_REPEAT_MS = 700;
const ACKNOWLEDGE_EVERY_MS = 200;
const REFUSALS = {
  'no-face': 'No face, so nothing was stored. Face the camera, in good light.',
  'not-aligned': 'Could not align the face, so nothing was stored. Show both eyes, or come closer.',
};

/** Stores a sample for each press of a recording key, and takes them back, strictly in the order of the keys. */
export class Recorder {
  private readonly presses = new Presses();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingCount = 0;
  private isActive = false;
  private readonly acknowledgements: Throttle<Message>;

  constructor(
    private readonly context: Pick<PaneContext, 'video' | 'say'>,
    private readonly collection: FaceCollection,
    onChange: () => void,
  ) {
    this.acknowledgements = new Throttle(ACKNOWLEDGE_EVERY_MS, ({ text, tone }) => {
      context.say(text, tone);
      onChange();
    });
  }

  /** While inactive, waiting presses are dropped: a call would start the engine again. */
  setActive(isActive: boolean): void {
    this.isActive = isActive;
  }

  record(label: string): void {
    if (this.waitingCount >= MOST_WAITING_PRESSES) return;
    const pressedAt = performance.now();
    const stroke = this.presses.add(label, pressedAt);
    const isRepeat = stroke.pressCount > 1;
    this.waitingCount++;
    void this.inTurn(async () => {
      this.waitingCount--;
      if (!this.isActive || (isRepeat && performance.now() - pressedAt > STALE_REPEAT_MS)) return;
      this.acknowledgements.offer(await this.store(stroke));
    });
  }

  undo(): Promise<void> {
    const strokes = this.presses.history();
    return this.inTurn(async () => {
      // Found by id, because their label may have been renamed or removed since.
      const stored = new Map((await this.collection.store.list()).map((sample) => [sample.id, sample]));
      const ids = strokes.findLast((stroke) => stroke.ids.some((id) => stored.has(id)))?.ids ?? [];
      const samples = ids.flatMap((id) => stored.get(id) ?? []);
      for (const sample of samples) await this.collection.store.remove(sample);
      const text = samples[0]
        ? `Undid ${countOf(samples.length, 'sample')} of ${samples[0].label}.`
        : 'Nothing to undo.';
      this.acknowledgements.offer({ text });
    });
  }

  /** Resolves once every earlier key has been dealt with and acknowledged. */
  settle(): Promise<void> {
    return this.inTurn(async () => this.acknowledgements.flush());
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private async store(stroke: Stroke): Promise<Message> {
    const { video } = this.context;
    if (video.state.get().source.phase !== 'live') return { text: 'There is no picture to record.', tone: 'warning' };
    try {
      const recorded = await video.engine.call('recordFace', stroke.label, stroke.burst);
      if (typeof recorded === 'string') return { text: REFUSALS[recorded], tone: 'warning' };
      stroke.ids.push(recorded.id);
      return { text: `Recorded ${countOf(stroke.ids.length, 'sample')} of ${stroke.label}.`, tone: 'success' };
    } catch (error) {
      const text = error instanceof ServiceEndedError ? 'The video stopped while recording.' : messageOf(error);
      return { text, tone: 'error' };
    }
  }
}
