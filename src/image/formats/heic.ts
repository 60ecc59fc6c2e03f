/** sharp reads a HEIC file's headers, but ships no HEVC decoder; libheif-js has one. */
import sharp, { type Metadata } from 'sharp';
import type { Pixels } from '../../system/pixels.js';
import { damaged, truncated } from '../errors.js';
import { rgbProfile } from '../metadata/carrier.js';
import { uprightExif } from '../metadata/exif.js';
import { unpremultiply } from '../operations/transparency.js';
import { blankPixels } from '../pixels.js';
import type { Bitmap, Header } from '../types.js';

export { survey } from './shared/survey.js';

// A phone's picture is dozens of tiles, which is more than libvips allows by default. No pixels are decoded here.
function readMetadata(bytes: Buffer, page?: number): Promise<Metadata> {
  return sharp(bytes, { page, unlimited: true, limitInputPixels: false }).metadata();
}

export async function inspect(bytes: Buffer, index?: number): Promise<Header> {
  const { width, height, pages = 1, pagePrimary = 0 } = await readMetadata(bytes, index);
  return { width, height, frames: pages, index: index ?? pagePrimary };
}

async function decode(bytes: Buffer, index: number, channels: 3 | 4): Promise<Pixels> {
  // WebAssembly memory never shrinks, so each picture has an instance of its own, which is then collected whole.
  const { default: createLibheif } = await import('libheif-js/libheif-wasm/libheif-bundle.js');
  const heif = createLibheif({ print() {}, printErr() {} });
  const context = heif.heif_context_alloc();
  const { message } = heif.heif_context_read_from_memory(context, bytes);
  const ids = heif.heif_js_context_get_list_of_top_level_image_IDs(context);
  if (!Array.isArray(ids) || index >= ids.length) throw damaged(message);

  const handle = heif.heif_js_context_get_image_handle(context, ids[index]);
  const chroma = channels === 4 ? heif.heif_chroma_interleaved_RGBA : heif.heif_chroma_interleaved_RGB;
  const result = await heif.heif_js_decode_image2(handle, heif.heif_colorspace_RGB, chroma);
  if ('message' in result) throw /end of file/i.test(result.message) ? truncated() : damaged(result.message.trim());

  const [{ width, height, stride, data }] = result.channels;
  const pixels = blankPixels({ width, height }, channels);
  const rowLength = width * channels;
  for (let y = 0; y < height; y++) pixels.data.set(data.subarray(y * stride, y * stride + rowLength), y * rowLength);
  if (channels === 4 && heif.heif_image_handle_is_premultiplied_alpha(handle)) unpremultiply(pixels);
  return pixels;
}

/** libheif turns the picture as the container says. The EXIF orientation only repeats that, so it is not applied. */
export async function load(bytes: Buffer, index: number): Promise<Bitmap> {
  const { hasAlpha, icc, exif } = await readMetadata(bytes, index);
  const pixels = await decode(bytes, index, hasAlpha ? 4 : 3);
  return { ...pixels, iccProfile: rgbProfile(icc), exif: uprightExif(exif), options: { lossless: false } };
}
