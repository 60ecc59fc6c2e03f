/** Photoshop's list of resources, which is how JPEG holds IPTC data. */

const IPTC_RESOURCE = 0x404;
// Thumbnails, and the copies of the profile, EXIF and XMP: all would tell of the old picture.
const STALE_RESOURCES = [0x409, 0x40c, 0x40f, 0x422, 0x424];

interface Resource {
  id: number;
  body: Buffer;
  /** With its heading and padding. */
  whole: Buffer;
}

function* readResources(list: Buffer): Generator<Resource> {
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

/** Those that are carried as they are, such as clipping paths. IPTC data has its own way. */
export function lastingResources(list: Buffer): Buffer[] {
  const isLasting = ({ id }: Resource): boolean => id !== IPTC_RESOURCE && !STALE_RESOURCES.includes(id);
  return [...readResources(list)].filter(isLasting).map(({ whole }) => whole);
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
