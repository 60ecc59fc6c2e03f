import type { Command } from 'commander';
import { addFlags, JSON_FLAG } from '../flags.js';
import { print, printJson } from '../output.js';

const MARKS = { ok: 'ok  ', warning: 'warn', failed: 'FAIL' };

export function registerDoctor(program: Command): void {
  addFlags(program.command('doctor'), JSON_FLAG)
    .description('check this machine, and say how to mend what is wrong')
    .action(async ({ json }: { json?: boolean }) => {
      const findings = await (await import('../doctor-checks.js')).examine();
      if (findings.some(({ status }) => status === 'failed')) process.exitCode = 1;
      if (json) return printJson(findings);
      const width = Math.max(...findings.map(({ check }) => check.length));
      for (const { check, status, detail, remedy } of findings) {
        print(`${MARKS[status]}  ${check.padEnd(width)}  ${detail}`);
        if (remedy) print(`${' '.repeat(width + 8)}→ ${remedy}`);
      }
    });
}
