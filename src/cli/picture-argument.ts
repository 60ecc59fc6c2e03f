import { parseWholeNumber } from '../image/editing/notation.js';
import type { ImageFile } from '../image/image-file.js';

export const INDEX_OPTION = [
  '--index <n>',
  'which frame, page or icon size, from 0',
  (text: string): number => parseWholeNumber(text, 0, 999_999),
] as const;

/** Opens the picture that a command was given; `-` is standard input. */
export async function openArgument(path: string, index?: number): Promise<ImageFile> {
  const { openImage } = await import('../image/load.js');
  return path === '-' ? openImage(process.stdin, { index, name: 'standard input' }) : openImage(path, { index });
}
