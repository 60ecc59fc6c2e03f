/** Files put together byte by byte from the specifications, for variants that no tool here writes. */

const u16 = (value: number) => [value & 255, (value >> 8) & 255];
export const u32 = (value: number) => [...u16(value), ...u16(value >> 16)];
export const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function chunk(id: string, body, order = 'LE') {
  const length = order === 'LE' ? u32(body.length) : u32(body.length).reverse();
  return bytes(id, length, body, body.length % 2 ? [0] : []);
}

export function dib({ width, height, bits, compression = 0, length = 40, extra = [], colours = 0 }) {
  const fields = [u32(length), u32(width), u32(height), u16(1), u16(bits), u32(compression), Buffer.alloc(12)];
  const header = bytes(...fields, u32(colours), u32(0), extra);
  return Buffer.concat([header], length > 40 || length < 40 ? length : header.length);
}

export const bmp = (header, palette, rows) =>
  bytes('BM', u32(0), u32(0), u32(14 + header.length + palette.length), header, palette, rows);

export function icon(bodies, type = 1, hotspot = [0, 0]) {
  let offset = 6 + bodies.length * 16;
  const entries = bodies.map((body) => {
    offset += body.length;
    return bytes(u32(0), ...hotspot.map(u16), u32(body.length), u32(offset - body.length));
  });
  return bytes(u16(0), u16(type), u16(bodies.length), ...entries, ...bodies);
}

function ani(icons, { order = undefined, rates = undefined } = {}) {
  const header = [36, icons.length, (order ?? icons).length, 0, 0, 0, 0, 6, order ? 3 : 1];
  const lists = Object.entries({ anih: header, rate: rates, 'seq ': order }).filter(([, list]) => list);
  const frames = chunk('LIST', bytes('fram', ...icons.map((frame) => chunk('icon', frame))));
  const title = chunk('LIST', bytes('INFO', chunk('INAM', 'odd')));
  return chunk('RIFF', bytes('ACON', title, ...lists.map(([id, list]) => chunk(id, list.flatMap(u32))), frames));
}

export function iff(
  { width, height = 1, planes, masking = 0, compression = 0, transparent = 0, form = 'ILBM' },
  parts,
) {
  const word = (value) => u16(value).reverse();
  const header = bytes(word(width), word(height), u32(0), [planes, masking, compression, 0], word(transparent));
  const chunks = Object.entries({ BMHD: Buffer.concat([header], 20), ...parts });
  return chunk('FORM', bytes(form, ...chunks.map(([id, body]) => chunk(id, body, 'BE'))), 'BE');
}

/** One row of up to eight values, as ILBM planes. */
const planar = (values: number[], planes: number) =>
  Array.from({ length: planes }, (_, plane) => [
    values.reduce((byte, value, x) => byte | (((value >>> plane) & 1) << (7 - x)), 0),
    0,
  ]).flat();

export function pcx({ width, height = 1, bits, planes, stride, version = 5, encoding = 1, palette = [] }, data) {
  const header = Buffer.alloc(128);
  header.set([10, version, encoding, bits, ...u16(5), ...u16(5), ...u16(width + 4), ...u16(height + 4)]);
  header.set(palette, 16);
  header.set([planes, ...u16(stride)], 65);
  return bytes(header, data);
}

const RGB = [0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 0];
const CMAP = [255, 0, 0, 0, 255, 0, 0, 0, 255, 200, 100, 50];
const [R, G, B, CLEAR] = ['ff0000ff', '00ff00ff', '0000ffff', '00000000'];

/** Each file, and its pixels from the top left as RRGGBBAA. */
export const VARIANTS: Record<string, [Buffer, string[]]> = {
  'BMP with 2 bits a pixel': [
    bmp(dib({ width: 3, height: 1, bits: 2, colours: 3 }), RGB, [0b10010000, 0, 0, 0]),
    [B, G, R],
  ],
  'BMP with RLE8 jumps and literals': [
    bmp(
      dib({ width: 3, height: 2, bits: 8, compression: 1, colours: 3 }),
      RGB,
      [0, 3, 2, 1, 2, 0, 0, 0, 0, 2, 2, 0, 1, 1, 0, 1],
    ),
    [R, R, G, B, G, B],
  ],
  'BMP with RLE4 that ends early': [
    bmp(dib({ width: 4, height: 1, bits: 4, compression: 2, colours: 3 }), RGB, [3, 0x12, 0, 1]),
    [G, B, G, R],
  ],
  'BMP with a 16-byte OS/2 header': [bmp(dib({ width: 1, height: 1, bits: 24, length: 16 }), [], [255, 0, 0, 0]), [B]],
  'BMP with OS/2 RLE24': [
    bmp(dib({ width: 2, height: 1, bits: 24, length: 64, compression: 4 }), [], [2, 0, 0, 255, 0, 1]),
    [R, R],
  ],
  'BMP with 4-4-4-4 alpha bit fields': [
    bmp(
      dib({ width: 1, height: -1, bits: 16, compression: 6, extra: [0xf, 0xf0, 0xf00, 0xf000].flatMap(u32) }),
      [],
      u32(0x8421),
    ),
    ['11224488'],
  ],
  'BMP whose fourth byte is padding': [bmp(dib({ width: 1, height: 1, bits: 32 }), [], [0, 0, 255, 7]), [R]],
  'ICO with 32 bits and only a mask': [
    icon([bytes(dib({ width: 2, height: 2, bits: 32 }), [0, 0, 255, 0, 9, 9, 9, 0], [0x40, 0, 0, 0])]),
    [R, CLEAR],
  ],
  'ANI that starts on its second frame': [
    ani(
      [0xff0000, 0xff].map((colour) => icon([bytes(dib({ width: 1, height: 2, bits: 24 }), u32(colour), u32(0))], 2)),
      { order: [1, 0, 1], rates: [3, 6, 60] },
    ),
    [B],
  ],
  'ILBM with extra half-brite': [
    iff({ width: 2, planes: 6 }, { CMAP, CAMG: [0, 0, 0, 0x80], BODY: planar([3, 35], 6) }),
    ['c86432ff', '643219ff'],
  ],
  'ILBM with HAM6': [
    iff({ width: 4, planes: 6 }, { CMAP, CAMG: [0, 0, 8, 0], BODY: planar([0x18, 1, 0x22, 0x33], 6) }),
    ['ff0088ff', G, '22ff00ff', '223300ff'],
  ],
  'ILBM with HAM8': [
    iff({ width: 2, planes: 8 }, { CMAP, CAMG: [0, 0, 8, 0], BODY: planar([2, 0xbf], 8) }),
    [B, 'ff00ffff'],
  ],
  'ILBM with a mask plane': [iff({ width: 2, planes: 2, masking: 1 }, { CMAP, BODY: planar([6, 1], 3) }), [B, CLEAR]],
  'ILBM with a transparent colour, compressed, after a chunk of odd length': [
    iff(
      { width: 2, planes: 1, masking: 2, transparent: 1, compression: 1 },
      { ANNO: 'odd', CMAP, BODY: [128, 255, 0x40] },
    ),
    [R, CLEAR],
  ],
  'ILBM with 32 planes': [iff({ width: 1, planes: 32 }, { BODY: planar([0x80332211], 32) }), ['11223380']],
  'ILBM with no palette': [iff({ width: 2, planes: 2 }, { BODY: planar([1, 3], 2) }), ['555555ff', 'ffffffff']],
  'ILBM with a palette for each row': [
    iff(
      { width: 1, height: 2, planes: 1 },
      { CMAP, CTBL: bytes(Buffer.alloc(33), [0xf0], Buffer.alloc(30)), BODY: u32(0) },
    ),
    ['000000ff', G],
  ],
  'IFF PBM of odd width': [iff({ width: 1, height: 2, planes: 8, form: 'PBM ' }, { CMAP, BODY: [1, 9, 2, 9] }), [G, B]],
  'IFF ACBM': [
    iff({ width: 1, height: 2, planes: 2, form: 'ACBM' }, { CMAP, ABIT: [128, 0, 0, 0, 0, 0, 128, 0] }),
    [G, B],
  ],
  'PCX with 2 planes': [pcx({ width: 3, bits: 1, planes: 2, stride: 1, palette: CMAP }, [0x40, 0x20]), [R, G, B]],
  'PCX with 2 bits a pixel': [pcx({ width: 3, bits: 2, planes: 1, stride: 1, palette: CMAP }, [0x18]), [R, G, B]],
  'PCX with CGA colours': [
    pcx({ width: 2, bits: 2, planes: 1, stride: 1, palette: [0x10, 0, 0, 0x60] }, [0x10]),
    ['0000aaff', '55ffffff'],
  ],
  'PCX with the default EGA colours': [
    pcx({ width: 2, bits: 4, planes: 1, stride: 1, version: 3 }, [0x6f]),
    ['aa5500ff', 'ffffffff'],
  ],
  'PCX with a run across rows': [
    pcx({ width: 1, height: 2, bits: 8, planes: 3, stride: 1 }, [0xc1, 255, 0xc4, 0, 0xc1, 255]),
    [R, B],
  ],
  'PCX uncompressed and grey': [
    pcx({ width: 2, bits: 8, planes: 1, stride: 2, encoding: 0 }, [0xc8, 1]),
    ['c8c8c8ff', '010101ff'],
  ],
  'PBM with comments and no spaces': [bytes('P1#one\n2 #two\r1\n10'), ['000000ff', 'ffffffff']],
  'PGM whose first sample looks like white space': [bytes('P5 2 1 40\n', [10, 32]), ['404040ff', 'ccccccff']],
  'PPM as text with an odd maximum': [bytes('P3\t1 1 1000 1000 200 0'), ['ff3300ff']],
  'XPM with names, visuals, comments and extensions': [
    bytes(
      '/* XPM */ static char *x[] = { /* a "note" */ "5 1 5 2 XPMEXT",',
      '"   s back c None", "/*\tm white c Light Sea Green", "c  g grey50 m black", "// c #f00", ".. c #0000ffff0000",',
      '"  /*c //..", "XPMEXT a b", "XPMENDEXT" };',
    ),
    [CLEAR, '20b2aaff', '7f7f7fff', R, G],
  ],
  'XPM version 2': [bytes('! XPM2\r\n2 1 2 1\r\n! c red1\r\nb c blue\r\n!b\r\n'), [R, B]],
  'XPM version 1': [
    bytes(
      '#define x_format 1\n#define x_width 1\n#define x_height 1\n#define x_ncolors 1\n#define x_chars_per_pixel 1\n',
      'static char *x_colors[] = { "a", "#00FF00" };\nstatic char *x_pixels[] = { "a" };',
    ),
    [G],
  ],
};
