import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Provider } from '../../src/search/providers/provider.js';
import { ensureDebianPackages } from '../../src/setup/apt.js';
import { halflight } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/files.js';
import { paint } from '../helpers/search/paintings.js';
import { allResults, never, range } from '../helpers/search/servers.js';

const MEDIAWIKI = '/usr/share/mediawiki';
// One more than three pages, so that the last holds a single file.
const MEADOWS = range(1, 61).map((number) => `Meadow view ${number}`);

const folder = scratchFolder();
const inFolder = (...parts: string[]) => join(folder, ...parts);
const env = { ...process.env, MW_CONFIG_FILE: inFolder('LocalSettings.php') };
let server: ChildProcess;
let endpoint: string;

const maintain = (script: string, ...args: string[]) =>
  execFileSync('php', [join(MEDIAWIKI, 'maintenance', script), ...args], { env, stdio: 'pipe' });

/** Serves uploads from the test's folder, and the API under /w/ as Commons does. */
const ROUTER = `<?php
$path = rawurldecode(parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH));
if ($path !== '/w/api.php') return false;
chdir('${MEDIAWIKI}');
require '${MEDIAWIKI}/api.php';
`;

async function startServer() {
  writeFileSync(inFolder('router.php'), ROUTER);
  server = spawn('php', ['-S', '127.0.0.1:0', '-t', inFolder('www'), inFolder('router.php')], { env });
  let output = '';
  server.stderr?.on('data', (text) => {
    output += text;
  });
  return vi.waitUntil(() => output.match(/http:\/\/127\.0\.0\.1:\d+/)?.[0], 60_000);
}

beforeAll(async () => {
  await ensureDebianPackages(['mediawiki', 'php-cli', 'php-sqlite3', 'php-gd'], 'The MediaWiki test');
  for (const name of ['www/images', 'database', 'pictures']) mkdirSync(inFolder(name), { recursive: true });
  endpoint = await startServer();
  maintain(
    'install.php',
    ...['--dbtype=sqlite', `--dbpath=${inFolder('database')}`, `--confpath=${folder}`, '--skins=Vector'],
    ...[`--server=${endpoint}`, '--scriptpath=/w', '--pass=throw-away-password', 'Pictures', 'Admin'],
  );
  appendFileSync(
    env.MW_CONFIG_FILE,
    `
    $wgPingback = false;
    $wgUseInstantCommons = false;
    $wgEnableEmail = false;
    $wgEnableUploads = true;
    $wgUseImageMagick = false;
    $wgCacheDirectory = '${inFolder('cache')}';
    $wgUploadDirectory = '${inFolder('www/images')}';
    $wgUploadPath = '/images';
    $wgFileExtensions[] = 'pdf';
    `,
  );
  for (const [index, title] of MEADOWS.entries()) {
    await paint('meadow', index, 640, 360).toFile(inFolder('pictures', `${title}.jpg`));
  }
  await paint('bricks', 1).toFile(inFolder('pictures', 'Brick wall & café.png'));
  writeFileSync(inFolder('pictures', 'Meadow view notes.pdf'), '%PDF-1.4\n%%EOF\n');
  maintain('importImages.php', inFolder('pictures'), '--comment=A generated picture');
  // A second version makes MediaWiki offer to continue into the file's history.
  await paint('bricks', 2).toFile(inFolder('pictures', 'Brick wall & café.png'));
  maintain('importImages.php', inFolder('pictures'), '--extensions=png', '--overwrite');
  maintain('rebuildtextindex.php');
});

afterAll(() => server?.kill());

test('every picture is reached exactly once, and the document is not', async () => {
  const { results, total } = await allResults(new Provider('commons', { endpoint }), 'meadow');
  expect(results.map(({ title }) => title).sort()).toEqual(MEADOWS.toSorted());
  expect(total).toBe(MEADOWS.length);
  expect(results[0]).toMatchObject({ width: 640, thumbnailUrl: expect.stringContaining('/500px-') });
});

test('a lone file with an older version is the end', async () => {
  const page = await new Provider('commons', { endpoint }).search('brick', never);
  expect([page.results.map(({ title }) => title), page.next]).toEqual([['Brick wall & café'], undefined]);
});

test('no hits is an empty page', async () => {
  expect(
    (await allResults(new Provider('commons', { endpoint: `${endpoint}/w/api.php` }), 'zeppelin')).results,
  ).toEqual([]);
});

test('the command classifies thumbnails across pages, and saves originals', async () => {
  const args = [
    'search',
    'meadow',
    '--provider',
    'commons',
    '--endpoint',
    endpoint,
    '--limit',
    '25',
    '--save',
    '--json',
  ];
  const { status, stdout, stderr } = await halflight(args);
  expect([status, stderr]).toEqual([0, '']);
  const rows = JSON.parse(stdout);
  expect(rows.map(({ rank }) => rank)).toEqual(range(1, 25));
  for (const { title, label, saved } of rows) {
    expect(label).toBeTypeOf('string');
    expect(readFileSync(saved).equals(readFileSync(inFolder('pictures', `${title}.jpg`)))).toBe(true);
  }
});
