import { join } from 'node:path';
import { displayPath } from '../../system/paths.js';
import type { Store } from '../store.js';
import { TextField } from '../text-field/field.js';
import { commonStart, PathCompleter, resolveTyped, splitTyped } from './path-completion.js';
import { type PhotosState, wrap } from './state.js';

const LONGEST_PATH = 4096;

export interface Question {
  title: string;
  hint: string;
  /** What Enter does, for the footer. */
  verb: string;
  text: string;
  /** Whether typing replaces `text`, as it would a selection. */
  isSuggestion?: boolean;
  /** Makes this a question for a path, which may be relative to this folder. */
  folder?: string;
  /** A throw or a rejection brings the field back with its text. So does false, in silence. */
  answer(text: string): unknown;
}

export interface PromptState {
  question: Question;
  field: TextField;
  matches: readonly string[];
  /** Which match is highlighted. */
  chosen?: number;
}

export const asTypedFolder = (folder: string): string => displayPath(join(folder, '/'));

/** A text field, which for paths has completion and a list to choose from. */
export class Prompt {
  private completer?: PathCompleter;
  private readonly field = new TextField(LONGEST_PATH);

  constructor(private readonly state: Store<PhotosState>) {
    this.field.state.subscribe(() => {
      const { prompt } = state.get();
      if (prompt) this.show(prompt.question);
    });
  }

  ask(question: Question): void {
    this.completer = question.folder === undefined ? undefined : new PathCompleter(question.folder);
    this.field.set(question.text, { isSelected: question.isSuggestion });
    this.show(question);
  }

  close(): void {
    this.completer = undefined;
    this.state.update({ prompt: undefined });
  }

  /** Moves the highlight, which passes through "none" between the last match and the first. */
  choose(step: number): void {
    const { prompt } = this.state.get();
    if (!prompt) return;
    const { length } = prompt.matches;
    const chosen = wrap((prompt.chosen ?? length) + step, length + 1);
    this.state.update({ prompt: { ...prompt, chosen: chosen < length ? chosen : undefined } });
  }

  /** Takes the highlighted match, or as much as all the matches share; failing that, highlights the first. */
  complete(): void {
    const { prompt } = this.state.get();
    if (!prompt) return;
    const { question, field, matches, chosen } = prompt;
    const [folder, start] = splitTyped(field.text);
    const name =
      chosen === undefined ? commonStart(matches.filter((match) => start || match !== '../')) : matches[chosen];
    if (name.length <= start.length && chosen === undefined && matches.length !== 1) {
      this.choose(1);
      return;
    }
    const text = name === '../' ? asTypedFolder(resolveTyped(folder + name, question.folder ?? '')) : folder + name;
    field.set(name ? text : field.text);
  }

  /** Goes into a highlighted folder; anything else is the answer. */
  async accept(): Promise<void> {
    const before = this.state.get().prompt;
    if (before?.chosen !== undefined) this.complete();
    const { prompt } = this.state.get();
    if (!prompt || (before?.chosen !== undefined && prompt.field.text.endsWith('/'))) return;
    const { question } = prompt;
    const typed = this.field.text;
    this.close();
    let isAnswered = false;
    try {
      const text = question.folder === undefined ? typed : resolveTyped(typed, question.folder);
      isAnswered = (await question.answer(text)) !== false;
    } finally {
      if (!isAnswered) this.ask({ ...question, text: typed, isSuggestion: false });
    }
  }

  private show(question: Question): void {
    const { field } = this;
    this.state.update({ prompt: { question, field, matches: this.completer?.matches(field.text) ?? [] } });
  }
}
