export { ensureAddon } from './addon.js';
export { ensureDebianPackages } from './apt.js';
export { ensureFfmpeg } from './ffmpeg.js';
