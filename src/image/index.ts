export type { Point, Rectangle, Size } from '../system/geometry.js';
export type { Pixels } from '../system/pixels.js';
export { ImageError, type ImageErrorCode } from './errors.js';
export { type Adjustment, Image, type RotateOptions } from './image.js';
export { MAX_FILE_BYTES, MAX_PIXELS } from './limits.js';
export { inspectImage, type LoadOptions, loadPreview, type Preview } from './load.js';
export type { ScaleMethod } from './operations/scale.js';
export { type HandlerRegistry, handlers } from './registry.js';
export { type ConvertOptions, convertImage } from './saving/convert.js';
export type { SaveOptions } from './saving/save.js';
export type {
  Bitmap,
  Header,
  ImageDestination,
  ImageHandler,
  ImageInfo,
  ImageOptions,
  ImageSource,
  Rgb,
  Rgba,
} from './types.js';
