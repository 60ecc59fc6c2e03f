/** Photoshop's list of resources, which is how JPEG holds IPTC data. */

export const IPTC_RESOURCE = 0x404;

export interface Resource {
  id: number;
  body: Buffer;
  /** With its heading and padding. */
  whole: Buffer;
}

export function* readResources(list: Buffer): Generator<Resource> {
  for (let at = 0; at + 12 <= list.length && list.toString('latin1', at, at + 4) === '8BIM'; ) {
    const start = at + 10 + ((list[at + 6] + 2) & ~1);
    if (start > list.length) return;
    const length = list.readUInt32BE(start - 4);
    if (start + length > list.length) return;
    const whole = Buffer.concat([list.subarray(at, start + length), Buffer.alloc(length % 2)]);
    yield { id: list.readUInt16BE(at + 4), body: list.subarray(start, start + length), whole };
    at += whole.length;
  }
}

export function iptcResource(iptc: Uint8Array): Buffer {
  const heading = Buffer.alloc(12);
  heading.write('8BIM');
  heading.writeUInt16BE(IPTC_RESOURCE, 4);
  heading.writeUInt32BE(iptc.length, 8);
  return Buffer.concat([heading, iptc, Buffer.alloc(iptc.length % 2)]);
}

/** From bare records, or from a list of resources. */
export function iptcIn(block: Buffer | undefined): Buffer | undefined {
  if (!block || block[0] === 0x1c) return block;
  const list = block.subarray(Math.max(0, block.indexOf('8BIM')));
  return [...readResources(list)].find(({ id }) => id === IPTC_RESOURCE)?.body;
}
