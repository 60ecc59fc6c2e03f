// `show` runs in loops and previews, where most of its time is start-up. So it is one script, compiled ahead of time.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import { root } from './step.js';

/**
 * `show` reads the settings, which name the filters and the search providers. It never loads those, nor writes a setting.
 * @type {import('esbuild').Plugin}
 */
const leaveOutOfShow = {
  name: 'leave-out-of-show',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ kind, importer }) =>
      kind === 'dynamic-import' && /^src.(vision|search|settings)\b/.test(relative(root, importer))
        ? { external: true }
        : undefined,
    );
  },
};

/**
 * sharp's JavaScript is some seventy files, and finding them takes a seventh of `show`'s time. The copy in the bundle serves
 * while the installed sharp is of the same version, whose native parts it then loads.
 * @type {import('esbuild').Plugin}
 */
const copySharp = {
  name: 'copy-sharp',
  setup(bundler) {
    const main = createRequire(import.meta.url).resolve('sharp');
    const { version } = createRequire(main)('../package.json');
    const installed = "require('node:module').createRequire(require.resolve('sharp'))";
    bundler.onResolve({ filter: /^sharp$/ }, ({ path, kind }) =>
      kind === 'require-resolve' ? { external: true } : { path, namespace: 'sharp' },
    );
    bundler.onLoad({ filter: /./, namespace: 'sharp' }, () => ({
      contents: `const installed = ${installed};
        const isSame = installed('../package.json').version === ${JSON.stringify(version)};
        export default isSame ? require(${JSON.stringify(main)}) : installed('./${basename(main)}');`,
      resolveDir: root,
    }));
    bundler.onLoad({ filter: /node_modules.sharp.dist.\w+\.cjs$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/\brequire(?=\(.(@img\/sharp-|\.\.\/src\/))/g, installed),
    }));
  },
};

/**
 * Writes what bin/show.js runs: a function's source, and its bytecode for this Node.
 * @type {(options: import('esbuild').BuildOptions) => Promise<void>}
 */
export async function bundleShow(options) {
  const outfile = join(root, 'dist/show.js');
  await build({
    ...options,
    absWorkingDir: root,
    entryPoints: ['src/cli/show-main.ts'],
    outfile,
    format: 'cjs',
    minifyWhitespace: true,
    supported: { 'dynamic-import': false },
    define: { ...options.define, 'import.meta.url': 'scriptUrl' },
    banner: { js: "(function (require, scriptUrl) { 'use strict';" },
    footer: { js: '})' },
    plugins: [leaveOutOfShow, copySharp],
  });
  // Otherwise a function is compiled only when first called. V8 refuses bytecode saved under other flags than its own.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(outfile, 'utf8'), { filename: outfile });
  setFlagsFromString('--lazy');
  writeFileSync(join(root, `dist/show-${process.version}-${process.arch}.bytecode`), script.createCachedData());
}
