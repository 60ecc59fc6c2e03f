import type { Size } from '../system/geometry.js';

export const DEFAULT_FRAME_SIZE: Size = { width: 640, height: 480 };

/** Reads `640x480`. */
export function parseSize(text: string): Size | undefined {
  const [, width, height] = (/^(\d+)\s*[x×]\s*(\d+)$/i.exec(text.trim()) ?? []).map(Number);
  return [width, height].every((side) => side >= 16 && side <= 8192) ? { width, height } : undefined;
}
