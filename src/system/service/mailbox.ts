// A way round a service's channel for the bulk of a video frame. The channel copies a message into fresh memory several
// times at each end, and for 245 kB a frame the page faults and collections cost as much as encoding it.
import { randomUUID } from 'node:crypto';
import { openSync, readSync, unlinkSync, writeSync } from 'node:fs';

/** In memory, unlike /tmp, which would wear out a Pi's card. */
const FOLDER = '/dev/shm';
/** The first after the standard three and the channel. */
const SERVICE_DESCRIPTOR = 4;
/** Used in turn, so that a parcel is not written while the last is read. A client that lags finds a newer one. */
const SLOT_COUNT = 3;

export const MAILBOX_FLAG = '--mailbox';

/** Where a parcel lies. It goes through the channel in the parcel's place. */
export interface Receipt {
  position: number;
  length: number;
}

/** The client's end: a file with no name, which lasts as long as the process. */
export class Mailbox {
  private parcel = new Uint8Array();

  /** Undefined where the system has no such folder, as on macOS. */
  static open(): Mailbox | undefined {
    const path = `${FOLDER}/halflight-${randomUUID()}`;
    try {
      const descriptor = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
      return new Mailbox(descriptor);
    } catch {
      return undefined;
    }
  }

  private constructor(readonly descriptor: number) {}

  /** The next call overwrites the bytes. */
  collect({ position, length }: Receipt): Uint8Array {
    if (length !== this.parcel.length) this.parcel = new Uint8Array(length);
    readSync(this.descriptor, this.parcel, 0, length, position);
    return this.parcel;
  }
}

let postedCount = 0;

/** The service's end. Undefined if there is no mailbox, or no room: the bytes must then take the channel. */
export function post(parcel: Uint8Array): Receipt | undefined {
  if (!process.argv.includes(MAILBOX_FLAG)) return undefined;
  const { length } = parcel;
  const position = (postedCount++ % SLOT_COUNT) * length;
  try {
    return writeSync(SERVICE_DESCRIPTOR, parcel, 0, length, position) === length ? { position, length } : undefined;
  } catch {
    return undefined;
  }
}
