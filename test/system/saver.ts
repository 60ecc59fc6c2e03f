// Saves without end, printing each thing once it has been acknowledged, for a test to kill.
import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { writeSetting } from '../../src/settings/file.js';
import { replaceFile, saveNewFile } from '../../src/system/files.js';
import { capturesFolder } from '../../src/system/paths.js';

for (let round = Number(process.argv[2]); ; round++) {
  const content = `${round}\n`.repeat(20_000);
  const path = await saveNewFile(capturesFolder(), 'photo', '.txt', content);
  await replaceFile(join(capturesFolder(), 'edited.txt'), content);
  await writeSetting('maxKbit', round);
  writeSync(1, `${JSON.stringify({ round, path })}\n`);
}
