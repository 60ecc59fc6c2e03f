export { ensureAddon } from './addon.js';
export { ensureDebianPackages } from './apt.js';
