import type { Settings } from '../../settings/settings.js';
import { capturesFolder } from '../../system/paths.js';
import { SearchError } from '../errors.js';
import { PROVIDER_TITLES, type ProviderName } from '../names.js';
import type { Provider } from '../provider.js';
import { brave } from './brave.js';
import { commons } from './commons.js';
import { type FolderOptions, folder } from './folder.js';
import { openverse } from './openverse.js';
import { searxng } from './searxng.js';

export interface ProviderContext extends Omit<FolderOptions, 'folder'> {
  settings: Pick<Settings, 'get'>;
  trace?(line: string): void;
}

export function createProvider(name: ProviderName, { settings, trace, ...local }: ProviderContext): Provider {
  if (name === 'folder') return folder({ ...local, folder: settings.get('search.folder') || capturesFolder() });
  const options = { endpoint: settings.get(`search.${name}Endpoint`), trace };
  if (!options.endpoint) {
    const advice = 'Set it with `halflight config set search.searxngEndpoint ADDRESS`.';
    const missing = new SearchError('setup', `SearXNG needs the address of your own instance. ${advice}`);
    return { title: PROVIDER_TITLES[name], search: () => Promise.reject(missing) };
  }
  if (name === 'commons') return commons({ ...options, contact: settings.get('search.contact') });
  if (name === 'brave') return brave(options, settings.get('search.braveKey'));
  return name === 'openverse' ? openverse(options) : searxng(options);
}

/** A provider that needs no key, to offer when `name` is down or out of quota. */
export function fallbackFor(name: ProviderName, error: unknown): ProviderName | undefined {
  const isServiceFault = error instanceof SearchError && error.kind !== 'setup';
  if (name === 'folder' || !isServiceFault) return undefined;
  return name === 'openverse' ? 'commons' : 'openverse';
}
