import { LRUCache } from 'lru-cache';
import { handlers, Image, loadPreview, type Pixels } from '../image/index.js';
import { classify } from '../ml/scenes/model.js';
import { type OpenModel, openModel } from '../ml/scenes/open-model.js';
import type { Threshold } from '../ml/scenes/verdict.js';
import { serve } from '../system/service/host.js';
import { cv } from '../vision/opencv.js';
import { decodeScene } from '../vision/scenes/decode.js';
import type { Tile } from '../vision/scenes/tile.js';
import { LIMITS } from './limits.js';

const SAMPLE_QUALITY = 95;

// Two, because a folder search keeps the model that it started with.
const models = new LRUCache<string, Promise<OpenModel>>({ max: 2, memoMethod: (name) => openModel(name) });

/** Bytes come from the network, and get its lower limit; a path is the user's own file. */
const limitsFor = (source: string | Uint8Array) => (typeof source === 'string' ? {} : { maxPixels: LIMITS.pixels });

const api = {
  /** Reads the model's file afresh. */
  async open(name: string) {
    models.delete(name);
    return (await models.memo(name)).info;
  },

  async classify(name: string, tile: Tile, threshold: Threshold) {
    return classify((await models.memo(name)).model, tile, threshold);
  },

  async decode(source: string | Uint8Array) {
    const scene = await decodeScene(source, limitsFor(source));
    return { ...scene, extension: `.${handlers.findByName(scene.preview.info.format)?.extensions[0]}` };
  },

  enlarge: (source: string | Uint8Array, side: number) =>
    loadPreview(source, { width: side, height: side }, limitsFor(source)),

  encodeSample: ({ width, height, data }: Pixels) =>
    Image.fromRgb(width, height, data).toBuffer('jpeg', { quality: SAMPLE_QUALITY }),
};

export type ScenesApi = typeof api;

// The other cores are for the screen, and for decoding the next pictures.
cv.setNumThreads(1);
serve(api);
