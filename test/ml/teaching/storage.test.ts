import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { floats } from '../../../src/ml/learning/floats.js';
import { ModelFile } from '../../../src/ml/teaching/model-file.js';
import { SampleEditor } from '../../../src/ml/teaching/sample-editor.js';
import { fingerprint, SampleStore } from '../../../src/ml/teaching/sample-store.js';
import { scratchFolder } from '../../helpers/files.js';

const newStore = () => new SampleStore(join(scratchFolder(), 'samples'));
const sample = (label: string, extra = {}) => ({ label, picture: Buffer.from(label), extension: '.png', ...extra });

describe('the sample store', () => {
  it('keeps any label and group inside its root, and gives the label back', async () => {
    const text = fc.oneof(
      fc.string({ unit: 'binary', minLength: 1, maxLength: 12 }),
      fc.constantFrom('..', '../x', '/etc', '.hidden', 'store.json', '%2E', 'a_b'),
    );
    await fc.assert(
      fc.asyncProperty(text, text, async (label, group) => {
        const store = newStore();
        const added = await store.add(sample(label, { group }));
        expect(dirname(dirname(added.path))).toBe(store.root);
        expect(await store.list()).toEqual([{ ...added, label }]);
      }),
      { numRuns: 40 },
    );
  });

  it('is readable by its owner only', async () => {
    const store = newStore();
    const { path } = await store.add(sample('a'));
    for (const part of [path, dirname(path), store.root]) expect(statSync(part).mode & 0o077).toBe(0);
  });

  it('loses nothing to a second writer, and counts the same picture once', async () => {
    const store = newStore();
    const writers = [store, new SampleStore(store.root)];
    const same = sample('a', { id: fingerprint('same') });
    await Promise.all(
      writers.flatMap((writer) => [same, ...Array(15).fill(sample('a'))].map((one) => writer.add(one))),
    );
    expect(await store.list()).toHaveLength(31);
  });

  it('renames a label, but never onto another that has samples', async () => {
    const store = newStore();
    await Promise.all([store.add(sample('a')), store.add(sample('b'))]);
    await expect(store.renameLabel('a', 'b')).rejects.toThrow('b already has samples');
    await store.renameLabel('a', 'c');
    expect((await store.list()).map(({ label, path }) => label + readFileSync(path))).toEqual(['bb', 'ca']);
  });

  it('leaves a newer store alone, and mends a damaged version mark', async () => {
    const store = newStore();
    await store.add(sample('a'));
    writeFileSync(join(store.root, 'store.json'), '{"version":2}');
    await expect(store.add(sample('b'))).rejects.toThrow('newer Halflight');
    await expect(store.removeLabel('a')).rejects.toThrow('newer Halflight');
    expect(readdirSync(store.root)).toEqual(['a', 'store.json']);
    writeFileSync(join(store.root, 'store.json'), '{"vers');
    await store.add(sample('b'));
    expect(await store.list()).toHaveLength(2);
    expect(JSON.parse(readFileSync(join(store.root, 'store.json'), 'utf8'))).toEqual({ version: 1 });
  });
});

describe('a model file', () => {
  const schema = z.object({ name: z.string(), weights: floats });
  const model = { name: 'm', weights: Float32Array.of(0, 1.5, -2, 1e-20).subarray(1) };

  const fileAt = (path: string, kind = schema) =>
    new ModelFile(path, { schema: kind, recipes: [], features: { field: 'features', version: 1 } });

  async function saved(change = (text: string) => text) {
    const path = join(scratchFolder(), 'model.json');
    await fileAt(path).write(model);
    writeFileSync(path, change(readFileSync(path, 'utf8')));
    return path;
  }

  it('gives back exactly what was saved, and is private', async () => {
    const path = await saved();
    expect(fileAt(path).read()).toEqual(model);
    expect(statSync(path).mode & 0o077).toBe(0);
  });

  it.each([
    ['damaged', 'empty', () => ''],
    ['damaged', 'cut short', (text: string) => text.slice(0, -20)],
    ['damaged', 'changed in one weight', (text: string) => text.replace('"weights":"A', '"weights":"B')],
    ['newer', 'from a later release', (text: string) => text.replace('"version":1', '"version":2')],
  ])('is named as %s when %s', async (fault, _, change) => {
    const path = await saved(change);
    expect(() => fileAt(path).read()).toThrow(
      expect.objectContaining({ fault, message: expect.stringContaining(path) }),
    );
  });

  it('is named when it is of another kind', async () => {
    const file = fileAt(await saved(), z.object({ other: z.int() }));
    expect(() => file.read()).toThrow('this kind of model');
  });
});

describe('the sample editor', () => {
  const encode = async () => ({ picture: Buffer.from('x'), extension: '.png' });

  it('takes back a whole step, and then a change of label, in the order of the calls', async () => {
    const store = newStore();
    const editor = new SampleEditor(store);
    const labels = async () => (await editor.list()).map(({ label }) => label);
    const step = { ids: [] };
    for (const label of ['a', 'b']) void editor.setLabel(fingerprint('x'), label, encode);
    for (const _ of [1, 2]) void editor.add(step, () => store.add(sample('c')));
    expect(await labels()).toEqual(['b', 'c', 'c']);
    for (const left of [['b'], ['a'], []]) {
      void editor.undo();
      expect(await labels()).toEqual(left);
    }
    expect([editor.canUndo, await editor.undo()]).toEqual([false, []]);
  });
});
