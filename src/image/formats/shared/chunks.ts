export interface Chunk {
  id: string;
  body: Buffer;
  /** The file ends before the chunk does. */
  isCut: boolean;
}

/** The chunks of an IFF (big-endian) or RIFF (little-endian) list: a name, a length, and a body padded to be even. */
export function* readChunks(list: Buffer, order: 'BE' | 'LE'): Generator<Chunk> {
  for (let at = 0; at + 8 <= list.length; ) {
    const length = list[`readUInt32${order}`](at + 4);
    const body = list.subarray(at + 8, at + 8 + length);
    yield { id: list.toString('latin1', at, at + 4), body, isCut: body.length < length };
    at += 8 + length + (length % 2);
  }
}
