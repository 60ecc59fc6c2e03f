import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { walkFolder } from '../../src/system/folders.js';
import { scratchFolder } from '../helpers/files.js';

function folderWith(...paths: string[]) {
  const root = scratchFolder();
  for (const path of paths) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), '');
  }
  return root;
}

async function walk(root: string) {
  const { files, skipped } = await walkFolder(root);
  return { files: files.map((path) => relative(root, path)), skipped: skipped.map(({ file }) => relative(root, file)) };
}

describe('walking a folder', () => {
  it('goes in natural order, and names what it leaves out', async () => {
    const root = folderWith('a-10.jpg', 'a-2.jpg', 'a.jpg', 'b/c/d.jpg', '._a.jpg', '__MACOSX/a.jpg');
    symlinkSync('nowhere', join(root, 'broken'));
    execFileSync('mkfifo', [join(root, 'pipe')]);
    const { files, skipped } = await walk(root);
    expect(files).toEqual(['a.jpg', 'a-2.jpg', 'a-10.jpg', 'b/c/d.jpg']);
    expect(skipped.sort()).toEqual(['._a.jpg', '__MACOSX', 'broken', 'pipe']);
  });

  it('follows links once, and knows a folder by its own name', async () => {
    const root = folderWith('wedding/1.jpg');
    symlinkSync('wedding', join(root, 'latest'));
    symlinkSync('..', join(root, 'wedding/loop'));
    symlinkSync(folderWith('2.jpg'), join(root, 'elsewhere'));
    expect((await walk(root)).files).toEqual(['wedding/1.jpg', 'elsewhere/2.jpg']);
  });

  it('says why the folder itself cannot be read', async () => {
    await expect(walkFolder(join(scratchFolder(), 'absent'))).rejects.toThrow(/absent: no such file or folder/);
  });
});
