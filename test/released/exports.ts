import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { packagePath } from '../../src/system/paths.js';
import { scratchFolder } from '../helpers/files.js';
import type { Checkout } from './checkout.js';

const LIST_VALUES = `
  const facts = [];
  for (const entry of ['halflight', 'halflight/image']) {
    for (const [name, value] of Object.entries(await import(entry))) facts.push(entry + ' gives the ' + typeof value + ' ' + name);
  }
  for (const { name, extensions, mimeType, save } of (await import('halflight')).handlers) {
    for (const type of [mimeType, ...extensions]) facts.push(name + ' loads ' + type, ...(save ? [name + ' saves ' + type] : []));
  }
  facts.push('halflight/package.json names ' + (await import('node:module')).createRequire(process.cwd() + '/')('halflight/package.json').name);
  console.log(JSON.stringify(facts));`;

/** Leaves out what is private, and what comes from the language, such as the methods of a string. */
function publicNames(type: ts.Type) {
  const isOurs = (declaration: ts.Declaration) =>
    declaration.getSourceFile().fileName.includes('/dist/types/') &&
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  // TypeScript numbers the names of symbols, as in `__@iterator@12`.
  return type
    .getProperties()
    .flatMap(({ name, declarations }) => (declarations?.some(isOurs) ? name.replace(/@\d+$/, '') : []));
}

function describeTypes(consumer: string) {
  const program = ts.createProgram([consumer], {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    typeRoots: [packagePath('node_modules/@types')],
  });
  const source = program.getSourceFile(consumer) as ts.SourceFile;
  const errors = ts.getPreEmitDiagnostics(program, source);
  if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors, ts.createCompilerHost({})));

  const checker = program.getTypeChecker();
  const library = checker.getSymbolAtLocation(source.statements.filter(ts.isImportDeclaration)[0].moduleSpecifier);
  return checker.getExportsOfModule(library as ts.Symbol).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    return [
      `declares ${exported.name}`,
      ...publicNames(checker.getTypeOfSymbol(symbol)).map((name) => `declares ${exported.name}.${name}`),
      ...publicNames(checker.getDeclaredTypeOfSymbol(symbol)).map((name) => `declares ${exported.name}#${name}`),
    ];
  });
}

/** What a project that has installed the package can import. Throws if the consumer does not type-check there. */
export async function describeExports({ root }: Checkout) {
  const project = scratchFolder();
  const consumer = join(project, 'consumer.mts');
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/halflight'));
  copyFileSync(packagePath('test/fixtures/releases/consumer.mts'), consumer);
  const values = execFileSync(process.execPath, ['--input-type=module', '-e', LIST_VALUES], { cwd: project });
  return [...new Set<string>(JSON.parse(values.toString())), ...describeTypes(consumer)];
}
