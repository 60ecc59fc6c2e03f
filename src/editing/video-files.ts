import { extname } from 'node:path';
import { containerFor } from '../ffmpeg/writing/containers.js';

/** The kinds that Camera and `filter` write, and Apple's name for MP4. */
export const hasVideoExtension = (name: string): boolean =>
  containerFor(name) !== undefined || extname(name).toLowerCase() === '.m4v';
