import type { ReactNode } from 'react';
import { UNKNOWN } from '../../ml/scenes/verdict.js';
import { PROVIDER_NAMES, PROVIDER_TITLES, type ProviderName } from '../../search/names.js';
import { fallbackFor } from '../../search/providers/index.js';
import { tidyQuery } from '../../search/text.js';
import type { Action, Actions, Message, Pane, PaneContext } from '../pane.js';
import { Store } from '../store.js';
import { TextField } from '../text-field/field.js';
import { QueryHistory } from './query-history.js';
import { Session } from './session.js';
import type { Mode, PaneState } from './state.js';
import { describeSearch } from './status.js';
import { SearchView } from './view.js';

const FIRST_QUERY = 'luxury condo sales';
const MOST_QUERY_LENGTH = 400;
const MOST_NAME_LENGTH = 40;

class SearchPane implements Pane {
  readonly state: Store<PaneState>;
  private readonly session: Session;
  private readonly history = new QueryHistory();
  private readonly query = new TextField(MOST_QUERY_LENGTH);
  private readonly name = new TextField(MOST_NAME_LENGTH);
  private historySaved?: Promise<void>;

  constructor(private readonly context: PaneContext) {
    this.session = new Session(context, (changes) => this.state.update(changes));
    const model = this.session.models.state.get();
    this.state = new Store<PaneState>({
      mode: 'browse',
      query: this.query,
      name: this.name,
      choice: UNKNOWN,
      provider: context.settings.get('search.provider'),
      model,
      savingCount: 0,
    });
    this.query.set(FIRST_QUERY);
    this.session.models.open(model.name);
  }

  readonly View = (): ReactNode => (
    <SearchView store={this.state} surface={this.session.surface} keymap={this.context.keymap} />
  );

  enter(): void {
    this.session.enter();
  }

  leave(): void {
    void this.session.leave();
  }

  unsavedWork(): string | undefined {
    return this.session.isSaving ? 'A picture is still being saved.' : undefined;
  }

  async close(): Promise<void> {
    await Promise.all([this.session.close(), this.historySaved]);
  }

  status(): Message | undefined {
    return describeSearch(this.state.get(), this.context.keymap);
  }

  focusedField(): TextField | undefined {
    const { mode } = this.state.get();
    if (mode === 'query') return this.query;
    return mode === 'newLabel' || mode === 'newModel' ? this.name : undefined;
  }

  actions(): Actions {
    if (this.focusedField()) return this.fieldActions();
    if (this.state.get().mode === 'filter') return this.filterActions();
    return { ...this.searchActions(), ...this.resultActions(), ...this.modelActions() };
  }

  private fieldActions(): Actions {
    const { mode, query, search } = this.state.get();
    const recall = (index: number): void => query.set(this.history.step(index === 0 ? -1 : 1, query.text));
    return {
      'search.submit': mode === 'query' ? { run: () => this.search() } : { label: 'add', run: () => this.submitName() },
      'search.choose': mode === 'query' ? { run: recall } : undefined,
      'search.clear': { run: () => this.focusedField()?.set('') },
      'search.cancel': {
        run: () => {
          if (search) query.set(search.query);
          this.state.update({ mode: 'browse' });
        },
      },
    };
  }

  private filterActions(): Actions {
    const { model, choice } = this.state.get();
    const choices = [...model.labels, UNKNOWN];
    const apply = (label: string | undefined): unknown => {
      if (label === undefined) return undefined;
      this.state.update({ mode: 'browse' });
      return this.session.browser?.setFilter(label);
    };
    const move = (index: number): void =>
      this.state.update({ choice: choices.at((choices.indexOf(choice) + (index === 0 ? -1 : 1)) % choices.length) });
    return {
      'search.submit': { label: 'show', run: () => apply(choice) },
      'search.label': { label: 'pick', run: (index) => apply(model.labels[index]) },
      'search.choose': { label: 'move', run: move },
      'search.cancel': { run: () => this.state.update({ mode: 'browse' }) },
    };
  }

  private searchActions(): Actions {
    const { search, provider } = this.state.get();
    const other = fallbackFor(provider, search?.failure);
    const needsRetry = search?.result && !search.isBusy && (search.failure || !search.hasPicture);
    const retry: Action = { label: 'retry', run: () => this.session.browser?.retry() };
    return {
      'search.edit': { run: () => this.focus('query') },
      'search.submit': needsRetry ? retry : search?.result ? undefined : { run: () => this.search() },
      'search.other': other && { label: PROVIDER_TITLES[other], run: () => this.search(other) },
      'search.provider': { run: () => this.nextProvider() },
      'search.cancel': search?.isBusy ? { run: () => this.session.cancel() } : undefined,
    };
  }

  private resultActions(): Actions {
    const { search, model } = this.state.get();
    const { browser } = this.session;
    if (!search?.result || !browser) return {};
    const among = search.filter ? ` labelled ${search.filter}` : '';
    const chooseFilter = (): void => this.state.update({ mode: 'filter', choice: search.verdict?.label ?? UNKNOWN });
    const withoutPicture = search.hasPicture ? undefined : 'There is no picture to label.';
    return {
      'search.previous': {
        disabled: search.canGoBack ? undefined : `This is the first result${among}.`,
        run: () => browser.step(-1),
      },
      'search.next': {
        disabled: search.canGoOn ? undefined : `This is the last result${among}.`,
        run: () => browser.step(1),
      },
      'search.save': { run: () => this.session.save() },
      'search.filter': search.filter
        ? { isOn: true, run: () => browser.setFilter(undefined) }
        : {
            disabled: model.known.length > 0 ? undefined : 'There is no trained model to filter by.',
            run: chooseFilter,
          },
      'search.label': { disabled: withoutPicture, run: (index) => this.teach(model.labels[index]) },
      'search.newLabel': { disabled: withoutPicture, run: () => this.focus('newLabel') },
    };
  }

  private modelActions(): Actions {
    const { training } = this.state.get().model;
    const { models } = this.session;
    const disabled = training && 'Wait for the training to finish, or cancel it.';
    return {
      'search.model': { disabled, run: () => models.next() },
      'search.newModel': { disabled, run: () => this.focus('newModel') },
      'search.undo': {
        disabled: models.canUndo ? undefined : 'There is no label to take back.',
        run: () => models.undo(),
      },
      'search.retrain': training
        ? { isOn: true, label: 'cancel', run: () => models.cancelTraining() }
        : { run: () => models.retrain() },
    };
  }

  private focus(mode: Mode): void {
    this.history.rewind();
    this.name.set('');
    this.query.set(this.query.text);
    this.state.update({ mode });
  }

  private async search(provider: ProviderName = this.state.get().provider): Promise<void> {
    const query = tidyQuery(this.state.get().query.text);
    if (!query) return;
    this.query.set(query);
    this.state.update({ mode: 'browse', provider });
    this.historySaved = this.history.add(query);
    await this.session.search(provider, query);
  }

  /** Makes no request, since the user may only be passing through. Providers that lack a setting say so when asked. */
  private nextProvider(): Promise<void> {
    const provider = PROVIDER_NAMES[(PROVIDER_NAMES.indexOf(this.state.get().provider) + 1) % PROVIDER_NAMES.length];
    this.session.clear();
    this.state.update({ provider });
    return this.context.settings.set('search.provider', provider);
  }

  private async submitName(): Promise<void> {
    const { mode, name } = this.state.get();
    const text = tidyQuery(name.text);
    if (!text) return;
    if (mode === 'newModel') this.session.models.create(text);
    this.state.update({ mode: 'browse' });
    if (mode === 'newLabel') await this.teach(text);
  }

  private async teach(label: string | undefined): Promise<void> {
    const { say, keymap } = this.context;
    const picture = this.session.browser?.position.picture;
    if (label === undefined) say(`No label has that key. ${keymap.keysFor('search.newLabel')} adds one.`, 'warning');
    else if (picture) await this.session.models.teach(picture, label);
  }
}

export function createSearchPane(context: PaneContext): Pane {
  return new SearchPane(context);
}
