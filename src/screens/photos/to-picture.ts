import { overCheckerboard } from '../../image/operations/checkerboard.js';
import { blankPixels } from '../../image/pixels.js';
import type { Pixels, Size } from '../../image/types.js';
import type { Picture } from '../../terminal/picture.js';

/** By repeating pixels, which keeps an icon or a close zoom crisp. */
function enlarge({ width, height, channels, data }: Pixels, size: Size): Pixels {
  const result = blankPixels(size, channels);
  for (let y = 0, to = 0; y < size.height; y++) {
    const rowStart = Math.floor(((y + 0.5) * height) / size.height) * width;
    for (let x = 0; x < size.width; x++) {
      const from = (rowStart + Math.floor(((x + 0.5) * width) / size.width)) * channels;
      for (let channel = 0; channel < channels; channel++) result.data[to++] = data[from + channel];
    }
  }
  return result;
}

/** What a surface shows for pixels that a service has already shrunk to no more than `size`. */
export function toPicture(pixels: Pixels, size: Size): Picture {
  const fits = pixels.width === size.width && pixels.height === size.height;
  return overCheckerboard(fits ? pixels : enlarge(pixels, size));
}
