import { FaceCollection } from '../../ml/faces/collection.js';
import { FACE_RECIPES } from '../../ml/faces/recipes.js';
import { recogniserFor } from '../../ml/faces/recogniser.js';
import { messageOf } from '../../system/errors.js';
import { isClientBehind } from '../../system/service/host.js';
import type { Emit } from '../../system/service/protocol.js';
import { cutHead, encodeHead, HEAD, HEAD_EXTENSION, reframe } from '../../vision/faces/head.js';
import { Tracker } from '../../vision/faces/tracker.js';
import { withMats } from '../../vision/mats.js';
import { cv, type Mat } from '../../vision/opencv.js';
import type { CleanFrames } from '../pipeline.js';
import type { FaceEvents, Recorded, Sighting, Watch } from './protocol.js';

/** No new step is begun this long after a frame, so that the next is not held up. */
const FRAME_BUDGET_MS = 10;
/** Work that fits between two frames earns no rest. */
const FREE_WORK_MS = 20;
/** So that boxes on the slowest machine still wait no longer than the panel does. */
const LONGEST_REST_MS = 200;
const FRAME_WAIT_MS = 5000;

/** The engine's work on faces, done in the gaps between frames. */
export class LiveFaces {
  private readonly tracker: Tracker;
  private readonly labels: readonly string[] = [];
  private readonly stopListening: () => void;
  private restUntil = 0;
  private predictions = 0;

  constructor(
    private readonly watch: Watch,
    private readonly frames: CleanFrames,
    private readonly emit: Emit<FaceEvents>,
    private readonly headPixels: () => number,
  ) {
    if (watch.mode === 'test') {
      const { finder, labels, read } = recogniserFor(watch.model);
      this.labels = labels;
      this.tracker = new Tracker(finder, (frame, face) => {
        this.predictions++;
        return read(frame, face);
      });
    } else {
      this.tracker = new Tracker(FACE_RECIPES[watch.recipe].finder);
    }
    this.stopListening = frames.onFrame((frame) => {
      try {
        this.work(frame);
      } catch (error) {
        this.stop();
        emit('facesFailed', messageOf(error));
      }
    });
  }

  stop(): void {
    this.stopListening();
  }

  /** Stores the largest face of the next frame, and resolves once it is on disk. */
  async record(label: string, group: string): Promise<Recorded> {
    await this.nextFrame();
    const frame = this.frames.clean;
    if (!frame) throw new Error('There is no picture, so nothing was stored.');
    const face = this.tracker.largestIn(frame, performance.now());
    if (!face) return 'no-face';
    if (!face.eyes) return 'not-aligned';
    const picture = withMats((keep) => encodeHead(keep(cutHead(frame, face.pose))));
    return new FaceCollection().store.add({ label, group, picture, extension: HEAD_EXTENSION });
  }

  private nextFrame(): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        stop();
        reject(new Error('The video has stalled, so nothing was stored.'));
      }, FRAME_WAIT_MS);
      const stop = this.frames.onFrame(() => {
        clearTimeout(timer);
        stop();
        resolve();
      });
    });
  }

  private work(frame: Mat): void {
    const startedAt = performance.now();
    if (startedAt < this.restUntil || isClientBehind() || !this.tracker.step(frame, startedAt)) return;
    while (performance.now() - startedAt < FRAME_BUDGET_MS && this.tracker.step(frame, startedAt));
    this.emit('faces', this.sighting(frame));
    // On a slow machine this leaves video about half of the time, rather than none.
    const endedAt = performance.now();
    this.restUntil = endedAt + Math.min(LONGEST_REST_MS, endedAt - startedAt - FREE_WORK_MS);
  }

  private sighting(frame: Mat): Sighting {
    const { predictions } = this;
    this.predictions = 0;
    const faces = this.tracker.tracks.map(({ box, face, probabilities, lostAt }) => ({
      box,
      isAligned: face.eyes !== undefined && lostAt === undefined,
      guesses: this.labels.map((label, index) => ({ label, confidence: probabilities?.[index] ?? 0 })),
    }));
    return { faces, predictions, head: this.watch.mode === 'train' ? this.previewHead(frame) : undefined };
  }

  private previewHead(frame: Mat): Sighting['head'] {
    const { face, lostAt } = this.tracker.tracks.at(0) ?? {};
    const pixels = Math.min(HEAD.pixels, this.headPixels());
    if (!face?.eyes || lostAt !== undefined || pixels === 0) return undefined;
    const data = withMats((keep) => {
      const small = keep(reframe(keep(cutHead(frame, face.pose)), { ...HEAD, pixels }));
      return keep(small.cvtColor(cv.COLOR_BGR2RGB)).getData();
    });
    return { width: pixels, height: pixels, channels: 3, data };
  }
}
