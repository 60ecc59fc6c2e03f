import { spawnSync } from 'node:child_process';
import { createReadStream, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { handlers, Image, inspectImage, loadPreview } from '../../src/image/index.js';
import { packagePath } from '../../src/system/paths.js';
import { scratchFolder } from '../helpers/files.js';
import { gradient, RED } from './helpers.js';

const dot = {
  name: 'dot',
  extensions: ['dot'],
  mimeType: 'image/x-dot',
  recognises: (head) => head.toString('latin1', 0, 3) === 'DOT',
  load: (bytes) => Image.fromRgb(1, 1, bytes.subarray(3)),
  save: ({ data }) => Buffer.concat([Buffer.from('DOT'), data.subarray(0, 3)]),
};

describe('the registry', () => {
  it('finds by name, extension or MIME type, in any case', () => {
    const found = [
      handlers.findByName('JPEG'),
      handlers.findByExtension('.JPE'),
      handlers.findByMimeType('image/JPEG; q=1'),
    ];
    expect(found.map((handler) => handler.name)).toEqual(['jpeg', 'jpeg', 'jpeg']);
    expect([handlers.findByName('jpg'), handlers.find('docx')]).toEqual([undefined, undefined]);
  });

  it('loads and saves through an added handler, until it is removed', async () => {
    handlers.add(dot);
    expect(() => handlers.add(dot)).toThrow('already a handler named "dot"');
    const bytes = await Image.blank(1, 1, RED).toBuffer('image/x-dot');
    expect((await Image.load(bytes)).getPixel(0, 0)).toMatchObject(RED);
    expect(await loadPreview(bytes, { width: 5, height: 5 })).toMatchObject({ width: 1, info: { format: 'dot' } });
    expect(handlers.remove('dot')).toBe(dot);
    expect(await handlers.canRead(bytes)).toBe(false);
  });

  it('tries an inserted handler first and an added one last', async () => {
    onTestFinished(() => void handlers.remove('dot'));
    const greedy = { ...dot, recognises: () => true, load: () => Image.blank(1, 1) };
    const png = await gradient().toBuffer('png');
    handlers.add(greedy);
    expect((await inspectImage(png)).format).toBe('png');
    handlers.remove('dot');
    handlers.insert(greedy);
    expect((await inspectImage(png)).format).toBe('dot');
  });
});

describe('sources', () => {
  it('go by content, from a path, URL, buffer, Node stream or web stream', async () => {
    const path = join(scratchFolder(), 'really-a-bitmap.jpg');
    const bytes = await gradient(99, 99).toBuffer('bmp');
    writeFileSync(path, bytes);
    const streams = [createReadStream(path, { highWaterMark: 1000 }), Readable.toWeb(createReadStream(path))];
    for (const source of [path, pathToFileURL(path), new Uint8Array(bytes), ...streams]) {
      expect((await Image.load(source)).equals(gradient(99, 99))).toBe(true);
    }
    expect([await handlers.canRead(path), await handlers.canRead(`${path}.missing`)]).toEqual([true, false]);
    await expect(Image.load(path, { type: 'jpeg' })).rejects.toMatchObject({ code: 'unknown-format' });
  });
});

describe('the package', () => {
  const project = scratchFolder();
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(packagePath(), join(project, 'node_modules/halflight'));

  it('imports in silence, saves, and lets the process end', () => {
    const script =
      "const { Image } = await import('halflight'); await Image.blank(2, 2).save('a.pcx'); await Image.load('a.pcx');";
    const result = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: project,
      encoding: 'utf8',
    });
    expect(result).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  it('runs the examples in its manual', () => {
    const manual = readFileSync(packagePath('docs/image-library.md'), 'utf8');
    const examples = [...manual.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1]);
    const setUp = "await (await import('halflight')).Image.blank(400, 300).save('photo.jpg');";
    writeFileSync(join(project, 'examples.mjs'), [setUp, ...examples].join('\n'));
    const result = spawnSync(process.execPath, ['examples.mjs'], { cwd: project, encoding: 'utf8' });
    expect([examples.length > 1, result.stderr, result.status]).toEqual([true, '', 0]);
  });
});
