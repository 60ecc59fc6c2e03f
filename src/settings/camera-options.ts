import { parseSize, type SourceRequest } from '../engine/sources/request.js';
import type { Settings } from './settings.js';

export function sourceRequestFrom(settings: Settings): SourceRequest {
  return { source: settings.get('source'), size: parseSize(settings.get('size')), fps: settings.get('fps') };
}
