import { checkModelName, findModel, modelNames } from '../../ml/scenes/locations.js';
import { chooseLabel, Lessons } from '../../search/lessons.js';
import type { Labeller, SceneWorker } from '../../search/scene-worker.js';
import type { ScenesApi, ScenesEvents } from '../../search/scenes.service.js';
import { messageOf } from '../../system/errors.js';
import { Service } from '../../system/service/client.js';
import type { ScenePicture } from '../../vision/scenes/decode.js';
import type { PaneContext } from '../pane.js';
import { Store } from '../store.js';
import type { ModelState } from './state.js';

const blankState = (name: string): ModelState => ({
  ...{ name, labels: [], known: [], counts: new Map() },
  ...{ isLoading: true, isStale: false, problem: undefined },
});

/** The pane's scene model: choosing it, labelling pictures for it, and retraining it. */
export class ModelControl {
  readonly state: Store<ModelState>;
  /** Undefined where the model is untrained or cannot be loaded. */
  labeller: Promise<Labeller | undefined> = Promise.resolve(undefined);
  private lessons?: Lessons;
  /** A process of its own, so that browsing goes on and a kill cancels it. */
  private readonly trainer = new Service<ScenesApi, ScenesEvents>('scenes');
  private trainingRun?: object;

  constructor(
    private readonly context: PaneContext,
    private readonly worker: SceneWorker,
    private readonly onNewLabeller: () => void,
  ) {
    this.state = new Store(blankState(context.settings.get('search.model')));
    this.trainer.on('progress', (training) => this.state.update({ training }));
  }

  get canUndo(): boolean {
    return this.lessons?.canUndo ?? false;
  }

  taughtLabel(picture: ScenePicture): string | undefined {
    return this.lessons?.labelOf(picture);
  }

  /** `isNew` is a model that the user has just named, so that its absence is no fault. */
  open(name: string, isNew = false): void {
    this.state.update(blankState(name));
    this.lessons = undefined;
    this.load(name, isNew);
  }

  next(): Promise<void> {
    const names = modelNames();
    const name = names[(names.indexOf(this.state.get().name) + 1) % names.length];
    this.open(name);
    return this.context.settings.set('search.model', name);
  }

  create(name: string): void {
    if (modelNames().includes(checkModelName(name))) throw new Error(`There is already a model named ${name}.`);
    this.open(name, true);
  }

  async teach(picture: ScenePicture, typed: string): Promise<void> {
    const { lessons, context } = this;
    const label = chooseLabel(typed, this.state.get().labels);
    if (!lessons) throw new Error('Choose a model first.');
    await lessons.teach(picture, label);
    this.showLessons(lessons, true);
    context.say(`Labelled ${label}. ${context.keymap.keysFor('search.retrain')} retrains the model.`, 'success');
  }

  async undo(): Promise<void> {
    const { lessons } = this;
    if (!(lessons && (await lessons.undo()))) return;
    this.showLessons(lessons, true);
    this.context.say('Took back your last label.');
  }

  async retrain(): Promise<void> {
    const { name, isStale } = this.state.get();
    const run = {};
    this.trainingRun = run;
    this.state.update({ training: { stage: 'Starting', fraction: 0 }, isStale: false });
    try {
      await this.lessons?.refresh();
      if (this.trainingRun !== run) return;
      const { agreed, taught, skipped } = await this.trainer.call('retrain', name);
      const summary = `Retrained ${name}. It agrees with your labels: ${agreed} of ${taught}.`;
      if (skipped.length > 0) this.context.say(`${summary} Skipped ${skipped.length}: ${skipped[0]}`, 'warning');
      else this.context.say(summary, 'success');
      this.load(name, false);
    } catch (error) {
      if (this.trainingRun !== run) return;
      if (isStale) this.state.update({ isStale });
      throw error;
    } finally {
      if (this.trainingRun === run) await this.stopTraining();
    }
    await this.context.settings.set('search.model', name);
  }

  cancelTraining(): Promise<void> {
    this.state.update({ isStale: this.state.get().counts.size > 0 });
    this.context.say('Training was cancelled.');
    return this.stopTraining();
  }

  /** Resolves when the model is loaded and every label is on disk. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.labeller, this.lessons?.refresh()]);
  }

  stopTraining(): Promise<void> {
    this.trainingRun = undefined;
    this.state.update({ training: undefined });
    return this.trainer.kill();
  }

  private load(name: string, isNew: boolean): void {
    const attempt = async (): Promise<Labeller | undefined> => {
      const lessons = this.lessons ?? new Lessons(name, this.worker);
      this.lessons = lessons;
      await lessons.refresh().catch((error) => this.context.say(messageOf(error), 'error'));
      const isUntrained = !findModel(name) && (isNew || modelNames().includes(name));
      return isUntrained ? undefined : this.worker.labeller(name, this.context.settings.get('search.threshold'));
    };
    const finish = (labeller: Labeller | undefined, problem?: string): Labeller | undefined => {
      if (this.labeller !== loading) return labeller;
      this.state.update({ known: labeller?.labels ?? [], isLoading: false, problem });
      if (this.lessons) this.showLessons(this.lessons, this.state.get().isStale);
      return labeller;
    };
    const loading: Promise<Labeller | undefined> = attempt().then(finish, (error) =>
      finish(undefined, messageOf(error)),
    );
    this.labeller = loading;
    this.onNewLabeller();
  }

  /** Labels that are already listed keep their number keys. */
  private showLessons(lessons: Lessons, isStale: boolean): void {
    if (lessons !== this.lessons) return;
    const { counts } = lessons;
    const { labels, known } = this.state.get();
    const current = [...known, ...counts.keys()];
    const kept = labels.filter((label) => current.includes(label));
    this.state.update({ labels: [...new Set([...kept, ...current])], counts, isStale });
  }
}
