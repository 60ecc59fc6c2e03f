import type { ImageFile } from '../image/image-file.js';

/** Opens the picture that a command was given; `-` is standard input. */
export async function openArgument(path: string, index?: number): Promise<ImageFile> {
  const { openImage } = await import('../image/load.js');
  return path === '-' ? openImage(process.stdin, { index, name: 'standard input' }) : openImage(path, { index });
}
