import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { ProviderName } from '../search/providers/catalogue.js';
import type { ProviderSettings } from '../search/providers/types.js';
import { capturesFolder } from '../system/paths.js';
import { rangesIn } from './sections/search.js';
import type { Settings } from './settings.js';
import { isSettingName } from './table.js';

/** The setting that says where a provider searches. */
export const endpointSetting = (name: ProviderName) =>
  name === 'folder' ? 'search.folder' : (`search.${name}Endpoint` as const);

/** Each provider gets its own key and no other, and the user's contact goes to Wikimedia alone. */
export function providerSettings(settings: Settings, name: ProviderName): ProviderSettings {
  const endpoint = settings.get(endpointSetting(name));
  if (name === 'folder') return { endpoint: resolve(endpoint.replace(/^~(?=$|\/)/, homedir()) || capturesFolder()) };
  const keySetting = `search.${name}Key`;
  return {
    endpoint,
    key: isSettingName(keySetting) ? String(settings.get(keySetting)) : undefined,
    allowedRanges: rangesIn(settings.get('search.allowedRanges')),
    isSafeOnly: settings.get('search.searxngSafeOnly'),
    contact: name === 'commons' ? settings.get('search.contact') : undefined,
  };
}
