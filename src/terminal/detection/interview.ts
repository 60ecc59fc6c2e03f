import { CURSOR_REPLY, IDENTITY_REPLY } from '../sequences.js';
import { type Answers, withReply } from './answers.js';
import { FIRST_QUESTIONS, furtherQuestions } from './questions.js';

/** Asks a terminal about itself in two rounds, each closed by the one question that all answer. It does no I/O. */
export class Interview {
  answers: Answers = {};
  private round: 'first' | 'second' | 'over' = 'over';

  constructor(readonly env: NodeJS.ProcessEnv) {}

  get isOver(): boolean {
    return this.round === 'over';
  }

  /** Pacing asks two of the same questions, and their answers are its own once ours have come. */
  isMeantForUs(reply: string): boolean {
    if (CURSOR_REPLY.test(reply)) return !this.isOver && this.answers.cursorColumns?.length !== 2;
    return !this.isOver || !IDENTITY_REPLY.test(reply);
  }

  /** Returns the questions to send. */
  begin(): string {
    this.round = 'first';
    this.answers = { ...this.answers, cursorColumns: [] };
    return FIRST_QUESTIONS;
  }

  /** Asks no more, though the answers to this round are still heard. */
  cutShort(): void {
    if (this.round === 'first') this.round = 'second';
  }

  /** Returns the questions that follow from the reply, if any. */
  hear(reply: string): string {
    this.answers = withReply(this.answers, reply);
    if (!IDENTITY_REPLY.test(reply)) return '';
    const questions = this.round === 'first' ? furtherQuestions(this) : '';
    this.round = questions ? 'second' : 'over';
    return questions;
  }
}
