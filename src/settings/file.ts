import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { causeOf, errorCode } from '../system/errors.js';
import { OWNER_ONLY } from '../system/files.js';
import { settingsFolder } from '../system/paths.js';
import { describeMismatch, interpret, isSettingName, SETTING_NAMES, type SettingValues } from './table.js';

const FORMAT_VERSION = 1;
const MOST_BYTES = 1_000_000;

const objectSchema = z.record(z.string(), z.unknown());
const keysSchema = z.union([z.string().transform((key) => [key]), z.array(z.string()).max(8)]);

export interface SettingsFile {
  values: Partial<SettingValues>;
  /** The user's keys, by action. */
  keys: Record<string, string[]>;
  /** Faults in single entries, which are skipped and kept. */
  problems: string[];
  /** Why the file as a whole cannot be used. It is then never written. */
  damage?: string;
}

export function settingsPath(): string {
  return join(settingsFolder(), 'settings.json');
}

/** Editors on other systems add a byte-order mark, or save as UTF-16. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8 text');
  }
}

function readJson(): Record<string, unknown> {
  if (statSync(settingsPath()).size > MOST_BYTES) throw new Error('it is larger than 1 MB');
  const text = decode(readFileSync(settingsPath()));
  const json = objectSchema.safeParse(text.trim() ? JSON.parse(text) : {}).data;
  if (!json) throw new Error('it is not a JSON object');
  if (json.version !== undefined && Number(json.version) !== FORMAT_VERSION) {
    throw new Error(`its version is ${JSON.stringify(json.version)}, and this Halflight reads ${FORMAT_VERSION}`);
  }
  return { ...json, version: FORMAT_VERSION };
}

/** `{"search": {"provider": …}}` means the same as `{"search.provider": …}`. */
function flatten(object: Record<string, unknown>, prefix = ''): [string, unknown][] {
  return Object.entries(object).flatMap(([key, value]): [string, unknown][] => {
    const name = prefix + key;
    const isGroup =
      name === 'keys' || /^keys\.[^.]+$/.test(name) || SETTING_NAMES.some((known) => known.startsWith(`${name}.`));
    const group = isGroup ? objectSchema.safeParse(value).data : undefined;
    return group ? flatten(group, `${name}.`) : [[name, value]];
  });
}

export function readSettingsFile(): SettingsFile {
  const file: SettingsFile = { values: {}, keys: {}, problems: [] };
  try {
    for (const [name, value] of flatten(readJson())) {
      if (isSettingName(name)) {
        const meaning = interpret(name, value);
        if (meaning === undefined) file.problems.push(describeMismatch(name, value));
        else Object.assign(file.values, { [name]: meaning });
      } else if (name.startsWith('keys.')) {
        const keys = keysSchema.safeParse(value).data;
        if (keys) file.keys[name.slice('keys.'.length)] = keys;
        else file.problems.push(`${name} must be a key or a list of up to 8 keys`);
      } else if (name !== 'version') {
        file.problems.push(`there is no setting "${name}"`);
      }
    }
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') file.damage = causeOf(error);
  }
  return file;
}

/** Stores one entry, or removes it where `value` is undefined. Every other entry stays, known or not. */
export async function writeSetting(name: string, value: unknown): Promise<void> {
  // conf brings a validator that would double the start-up time, so only a write loads it.
  const { default: Conf } = await import('conf');
  const { damage } = readSettingsFile();
  if (damage) throw new Error(`${settingsPath()} is damaged (${damage}) and was left as it is. Mend or remove it.`);
  try {
    const store = new Conf<Record<string, unknown>>({
      cwd: settingsFolder(),
      configName: 'settings',
      configFileMode: OWNER_ONLY,
      accessPropertiesByDotNotation: false,
      clearInvalidConfig: false,
      schema: { version: { const: FORMAT_VERSION } },
      deserialize: () => Object.fromEntries(flatten(readJson())),
    });
    store.store = { version: FORMAT_VERSION, ...store.store, [name]: value };
  } catch (error) {
    throw new Error(`Cannot save ${settingsPath()}: ${causeOf(error)}.`, { cause: error });
  }
}
