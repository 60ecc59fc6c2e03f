export { Gallery } from './gallery.js';
export { listResults } from './list.js';
export { Pictures } from './pictures.js';
export { createProvider, fallbackFor } from './providers/index.js';
export { savePicture } from './save.js';
export { SceneWorker } from './scene-worker.js';
export { tidyQuery } from './text.js';
