// A cheaper way than Node's channel from a service to its client, for video. The channel builds a serializer for each
// message and copies it into fresh memory several times at each end, which cost more than encoding a frame.
// A message here is the lengths of its two parts, a head, and a parcel's bytes. Parcel after parcel has the same head,
// so each end keeps the last.
import type { OnReadOpts, Socket } from 'node:net';
import { deserialize, serialize } from 'node:v8';
import type { ParcelReply, Reply } from './protocol.js';

const LENGTHS_BYTES = 8;
/** As the length of the bytes: this is no parcel, and its head is in V8's format instead of JSON. */
const NO_PARCEL = -1;
const FIRST_INBOX_BYTES = 1 << 16;

/** The service's end. */
export class ExpressSender {
  private outbox = Buffer.alloc(0);
  private sentCount = 0;
  private parcelHead = { text: '', bytes: Buffer.alloc(0) };

  constructor(private readonly socket: Socket) {
    // The client has gone, and the service is about to hear of that.
    socket.on('error', () => {});
  }

  /** Replies since the socket last had nothing left to write. */
  get unsentCount(): number {
    return this.socket.writableLength > 0 ? this.sentCount : 0;
  }

  /** Resolves when all replies so far have been written. */
  drain(): Promise<unknown> {
    return new Promise((resolve) => this.socket.write('', resolve));
  }

  send(reply: Reply): void {
    const bytes = reply.kind === 'parcel' ? reply.bytes : undefined;
    const head = reply.kind === 'parcel' ? this.headOf(reply) : serialize(reply);
    const length = LENGTHS_BYTES + head.length + (bytes?.length ?? 0);
    this.sentCount = this.unsentCount + 1;
    // The socket holds on to what it has not written yet.
    if (this.sentCount > 1 || this.outbox.length < length) this.outbox = Buffer.allocUnsafeSlow(length);
    const { outbox } = this;
    outbox.writeInt32LE(head.length, 0);
    outbox.writeInt32LE(bytes?.length ?? NO_PARCEL, 4);
    outbox.set(head, LENGTHS_BYTES);
    if (bytes) outbox.set(bytes, LENGTHS_BYTES + head.length);
    this.socket.write(outbox.subarray(0, length));
  }

  private headOf({ name, label }: ParcelReply): Buffer {
    const text = JSON.stringify({ name, label });
    if (text !== this.parcelHead.text) this.parcelHead = { text, bytes: Buffer.from(text) };
    return this.parcelHead.bytes;
  }
}

/** The client's end, which is a socket's `onread`. */
export class ExpressReceiver implements OnReadOpts {
  private inbox = Buffer.allocUnsafeSlow(FIRST_INBOX_BYTES);
  private filled = 0;
  private parcelHead?: Pick<ParcelReply, 'name' | 'label'> & { text: string };

  constructor(private readonly receive: (reply: Reply) => void) {}

  readonly buffer = (): Buffer => {
    if (this.filled === this.inbox.length) this.inbox = Buffer.concat([this.inbox], 2 * this.filled);
    return this.filled === 0 ? this.inbox : this.inbox.subarray(this.filled);
  };

  readonly callback = (count: number): boolean => {
    const { inbox } = this;
    this.filled += count;
    let at = 0;
    while (at + LENGTHS_BYTES <= this.filled) {
      const headAt = at + LENGTHS_BYTES;
      const bytesAt = headAt + inbox.readInt32LE(at);
      const byteCount = inbox.readInt32LE(at + 4);
      const end = bytesAt + Math.max(0, byteCount);
      if (end > this.filled) break;
      this.receive(
        byteCount === NO_PARCEL
          ? // From a copy, since the arrays in it share the memory that it is read from.
            deserialize(Buffer.copyBytesFrom(inbox, headAt, bytesAt - headAt))
          : this.parcelOf(inbox.toString('utf8', headAt, bytesAt), inbox.subarray(bytesAt, end)),
      );
      at = end;
    }
    if (at > 0 && at < this.filled) inbox.copyWithin(0, at, this.filled);
    this.filled -= at;
    return true;
  };

  private parcelOf(text: string, bytes: Uint8Array): ParcelReply {
    const head = text === this.parcelHead?.text ? this.parcelHead : { ...JSON.parse(text), text };
    this.parcelHead = head;
    return { kind: 'parcel', name: head.name, label: head.label, bytes };
  }
}
