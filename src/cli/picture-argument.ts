import type { ImageFile } from '../image/image-file.js';
import { remark } from './output.js';

/** Opens the picture that a command was given; `-` is standard input. */
export async function openArgument(path: string, index?: number): Promise<ImageFile> {
  const { openImage } = await import('../image/load.js');
  const options = { index, onWarning: (message: string) => remark(`halflight: ${message}`) };
  return path === '-' ? openImage(process.stdin, { ...options, name: 'standard input' }) : openImage(path, options);
}
