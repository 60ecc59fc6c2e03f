import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** A path as typed, made absolute. `//` or `/~/` starts afresh, so a whole path can follow whatever was offered. */
export function resolveTyped(text: string, base: string): string {
  const fresh = text.replace(/^.*\/(?=\/|~\/)/s, '');
  return resolve(base, fresh.replace(/^~(?=\/|$)/, homedir));
}

/** The folder part of what was typed, with its slash, and the start of a name. */
export function splitTyped(text: string): [folder: string, start: string] {
  const cut = text.lastIndexOf('/') + 1;
  return [text.slice(0, cut), text.slice(cut)];
}

const folded = (text: string): string => text.normalize().toLowerCase();

export function commonStart(names: readonly string[]): string {
  const characters = [...(names[0] ?? '')];
  let length = characters.length;
  for (const name of names) {
    const others = [...name];
    length = Math.min(length, others.length);
    const differs = characters.findIndex((own, at) => at < length && folded(own) !== folded(others[at]));
    if (differs >= 0) length = differs;
  }
  return characters.slice(0, length).join('');
}

/** Offers the folders and pictures whose names start as typed, in any letter case. It remembers one folder. */
export class PathCompleter {
  private listed?: { folder: string; names: Promise<string[]> };

  constructor(
    private readonly base: string,
    private readonly listNames: (folder: string) => Promise<string[]>,
  ) {}

  /** Folders end in a slash. */
  async matches(text: string): Promise<string[]> {
    const [typedFolder, start] = splitTyped(text);
    const folder = resolveTyped(typedFolder, this.base);
    // Half-typed paths lead nowhere all the time; Enter reports the cause.
    if (this.listed?.folder !== folder) this.listed = { folder, names: this.listNames(folder).catch(() => []) };
    const names = [...(folder === '/' ? [] : ['../']), ...(await this.listed.names)];
    const wanted = folded(start);
    const isShown = (name: string): boolean => start !== '' || name === '../' || !name.startsWith('.');
    return names.filter((name) => isShown(name) && folded(name).startsWith(wanted));
  }
}
