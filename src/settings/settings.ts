import { displayPath } from '../system/paths.js';
import { readSettingsFile, settingsPath, writeSetting } from './file.js';
import {
  DEFAULTS,
  environmentName,
  parseSetting,
  SETTING_NAMES,
  type SettingName,
  type SettingValues,
} from './table.js';

export type SettingOrigin = 'flag' | 'environment' | 'file' | 'default';

function readEnvironment(): Partial<SettingValues> {
  return Object.fromEntries(
    SETTING_NAMES.flatMap((name) => {
      const text = process.env[environmentName(name)];
      return text ? [[name, parseSetting(name, text, environmentName(name))]] : [];
    }),
  );
}

/** The settings in force: a flag beats the environment, which beats the file, which beats config/defaults/. */
export class Settings {
  private readonly file = readSettingsFile();
  private readonly layers: Record<SettingOrigin, Partial<SettingValues>>;

  constructor(flags: Partial<SettingValues> = {}) {
    this.layers = { flag: { ...flags }, environment: readEnvironment(), file: this.file.values, default: DEFAULTS };
  }

  /** What is wrong with the settings file, as sentences for the user. */
  get problems(): string[] {
    const path = displayPath(settingsPath());
    const { fault, problems } = this.file;
    if (fault)
      return [`${fault.message} The defaults are in use${fault.fault === 'newer' ? '' : '; mend or remove it'}.`];
    return problems.map((problem) => `${path}: ${problem}. That entry is ignored.`);
  }

  get reboundKeys(): Record<string, string[]> {
    return this.file.keys;
  }

  originOf(name: SettingName): SettingOrigin {
    return (
      (['flag', 'environment', 'file'] as const).find((origin) => this.layers[origin][name] !== undefined) ?? 'default'
    );
  }

  get<Name extends SettingName>(name: Name): SettingValues[Name] {
    return this.layers[this.originOf(name)][name] as SettingValues[Name];
  }

  /** Changes a setting now and for later runs. If saving fails, the change still holds for this run. */
  async set<Name extends SettingName>(name: Name, value: SettingValues[Name]): Promise<void> {
    this.layers.flag[name] = value;
    await writeSetting(name, value);
  }
}
