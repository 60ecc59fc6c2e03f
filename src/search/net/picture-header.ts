type Size = [width: number, height: number];

const JPEG_TABLE_MARKERS = [0xc4, 0xc8, 0xcc];

function jpegSize(bytes: Buffer): Size | undefined {
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; ) {
    const marker = bytes[at + 1];
    const startsFrame = marker >> 4 === 0xc && !JPEG_TABLE_MARKERS.includes(marker);
    if (startsFrame) return [bytes.readUInt16BE(at + 7), bytes.readUInt16BE(at + 5)];
    at += marker === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2);
  }
  return undefined;
}

function webpSize(bytes: Buffer): Size {
  const kind = bytes.toString('latin1', 12, 16);
  if (kind === 'VP8X') return [bytes.readUIntLE(24, 3) + 1, bytes.readUIntLE(27, 3) + 1];
  if (kind !== 'VP8L') return [bytes.readUInt16LE(26) & 0x3fff, bytes.readUInt16LE(28) & 0x3fff];
  const bits = bytes.readUInt32LE(21);
  return [(bits & 0x3fff) + 1, ((bits >> 14) & 0x3fff) + 1];
}

/**
 * The size that the first bytes of a JPEG, PNG, GIF or WebP declare, so that a download can be stopped early without a
 * decoder in this process. Other formats may keep their size at the end; the decoder checks those.
 */
export function declaredSize(start: Buffer): Size | undefined {
  if (start.length < 30) return undefined;
  const magic = start.toString('latin1', 0, 12);
  if (magic.startsWith('\xff\xd8')) return jpegSize(start);
  if (magic.startsWith('\x89PNG')) return [start.readUInt32BE(16), start.readUInt32BE(20)];
  if (magic.startsWith('GIF8')) return [start.readUInt16LE(6), start.readUInt16LE(8)];
  return magic.startsWith('RIFF') && magic.endsWith('WEBP') ? webpSize(start) : undefined;
}
