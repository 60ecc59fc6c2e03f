import type { Emit } from '../../system/service-protocol.js';
import type { CleanFrames } from '../engine/pipeline.js';

export type FaceEvents = Record<never, never>;

/** The engine's methods for faces. */
export function createFaceMethods(_frames: CleanFrames, _emit: Emit<FaceEvents>): Record<never, never> {
  return {};
}
