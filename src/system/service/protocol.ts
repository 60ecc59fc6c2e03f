import type { PackedError } from './travelling-errors.js';

/** What a service process and its client say to each other. */
export type Request = { id: number; method: string; args: unknown[] };

export type Reply =
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'failure'; id: number; error: PackedError }
  | { kind: 'event'; name: string; payload: unknown }
  | { kind: 'heartbeat'; graceMs?: number };

export type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };

export type Emit<Events> = <Name extends keyof Events & string>(name: Name, payload: Events[Name]) => void;

/** Followed by the milliseconds between heartbeats. */
export const HEARTBEAT_FLAG = '--heartbeat=';
