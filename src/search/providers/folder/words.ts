import { deburr } from 'es-toolkit';

/** Lower case and without accents. Letters such as ł, ø and ß, which do not decompose, are spelt out. */
const folded = (phrase: string): string => deburr(phrase.normalize('NFKD').toLowerCase()).replaceAll('ς', 'σ');

/** Folded, and without a plural's ending, so that "Cafés" finds "cafe". */
export function wordsOf(phrase: string): string[] {
  return (folded(phrase).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map((word) =>
    word.replace(/(?<=...)(?:(?<=[cs]h|x|ss)es|(?<!s)s)$/, ''),
  );
}

/** Where words meet without a sign between them, as in `BlackCat01`. */
const JOINT = /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\p{N})|(?<=\p{N})(?=\p{L})/gu;

/** Which of a query's `words` a path lacks: as whole words, and even as parts of words. */
export function missingFrom(path: string, words: readonly string[]): { asWords: string[]; asParts: string[] } {
  const text = folded(path);
  const asParts = words.filter((word) => !text.includes(word));
  if (asParts.length === words.length) return { asWords: asParts, asParts };
  const whole = wordsOf(`${path} ${path.normalize().replace(JOINT, ' ')}`);
  return { asWords: words.filter((word) => !whole.includes(word)), asParts };
}
