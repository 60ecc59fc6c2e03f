import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Image, inspectImage, loadPreview } from '../../src/image/index.js';
import { lacksSharedData, sharedData } from '../helpers/files.js';
import { difference } from './helpers.js';

const isAbsent = lacksSharedData();
const rows = isAbsent ? [] : readFileSync(sharedData('formats/manifest.tsv'), 'utf8').trim().split('\n').slice(1);

describe.skipIf(isAbsent)('files from other programs', () => {
  it.each(rows.map((row) => row.split('\t')))('%s matches its reference', async (name, ...fields) => {
    const [width, height, frames, lossy] = fields.map(Number);
    const path = sharedData('formats', name);
    expect(await inspectImage(path)).toMatchObject({ format: name.split('/')[0], width, height, frames });
    expect(await loadPreview(path, { width: 9000, height: 9000 })).toMatchObject({ width, height });
    const image = await Image.load(path);
    // The references convert CMYK without a profile.
    if (fields[7]?.includes('CMYK')) return;
    const data = await sharp(`${path}.ref.png`, { ignoreIcc: true }).ensureAlpha().raw().toBuffer();
    expect(difference(image, Image.fromRgba(width, height, data))).toBeLessThanOrEqual(lossy ? 3 : 0.5);
  });
});
