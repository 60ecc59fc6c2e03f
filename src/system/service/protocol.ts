import type { PackedError } from './travelling-errors.js';

/** What a service process and its client say to each other. */
export type Request = { id: number; method: string; args: unknown[] };

export type ParcelReply = { kind: 'parcel'; name: string } & Parcel<unknown>;

export type Reply =
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'failure'; id: number; error: PackedError }
  | { kind: 'event'; name: string; payload: unknown }
  | ParcelReply
  | { kind: 'heartbeat'; graceMs?: number }
  /** The last through the channel: all later replies take the express socket. */
  | { kind: 'switch' };

/** Sent with the writing end of an express socket. */
export const USE_EXPRESS = 'useExpress';

/** An event for bulk. Its bytes are lent, to the call that sends it and to the call that receives it. */
export interface Parcel<Label> {
  /** Must survive JSON. Parcels may share one, so leave it as it is. */
  label: Label;
  bytes: Uint8Array;
}

export type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };

export type Emit<Events> = <Name extends keyof Events & string>(name: Name, payload: Events[Name]) => void;

/** Followed by the milliseconds between heartbeats. */
export const HEARTBEAT_FLAG = '--heartbeat=';
