export interface Size {
  width: number;
  height: number;
}

export const DEFAULT_FRAME_SIZE: Size = { width: 640, height: 480 };

/** Reads `640x480`. */
export function parseSize(text: string): Size | undefined {
  const [, width, height] = (/^(\d+)\s*[x×]\s*(\d+)$/i.exec(text.trim()) ?? []).map(Number);
  return [width, height].every((side) => side >= 16 && side <= 8192) ? { width, height } : undefined;
}

/** The largest size with the shape of `size` that fits in `bounds`. */
export function fitWithin(size: Size, bounds: Size): Size {
  const scale = Math.min(bounds.width / size.width, bounds.height / size.height);
  return {
    width: Math.max(1, Math.round(size.width * scale)),
    height: Math.max(1, Math.round(size.height * scale)),
  };
}
