export const PROVIDER_NAMES = ['openverse', 'commons', 'searxng', 'brave', 'folder'] as const;

export type ProviderName = (typeof PROVIDER_NAMES)[number];

export const PROVIDER_TITLES: Record<ProviderName, string> = {
  openverse: 'Openverse',
  commons: 'Wikimedia Commons',
  searxng: 'SearXNG',
  brave: 'Brave',
  folder: 'Folder',
};
