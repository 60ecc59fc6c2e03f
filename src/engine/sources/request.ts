import type { Settings } from '../../settings/settings.js';
import type { Size } from '../../system/geometry.js';
import { parseSize } from '../../vision/size.js';

export interface SourceRequest {
  /** As the user wrote it: `auto`, `demo`, `ribbon`, `0`, a path or an address. */
  source: string;
  /** Absent where the user chose none. */
  size?: Size;
  fps: number;
}

export function sourceRequestFrom(settings: Settings): SourceRequest {
  return { source: settings.get('source'), size: parseSize(settings.get('size')), fps: settings.get('fps') };
}
