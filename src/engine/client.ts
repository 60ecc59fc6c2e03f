import { Service } from '../system/service/client.js';
import type { EngineEvents, EngineMethods } from './engine.service.js';

/** A camera that hangs blocks inside OpenCV, where only ending the process gets it out. */
const STUCK_AFTER_MS = 4000;

export type Engine = Service<EngineMethods, EngineEvents>;

export function createEngine(): Engine {
  return new Service('engine', { stuckAfterMs: STUCK_AFTER_MS, readsInput: true });
}
