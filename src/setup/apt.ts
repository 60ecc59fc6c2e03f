import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';

const APT_OPTIONS = ['-o', 'DPkg::Lock::Timeout=300'];

export function hasApt(): boolean {
  return existsSync('/etc/debian_version');
}

function isInstalled(name: string): boolean {
  const { stdout } = spawnSync('dpkg-query', ['--status', name], { encoding: 'utf8' });
  return /^Status: \w+ ok installed$/m.test(stdout ?? '');
}

async function confirm(question: string): Promise<boolean> {
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  try {
    return /^(y|yes|)$/i.test((await prompt.question(`${question} [Y/n] `)).trim());
  } catch {
    return false;
  } finally {
    prompt.close();
  }
}

/**
 * Installs those of `names` that are missing: at once as root, through sudo after asking, and otherwise not at all.
 * `neededBy` starts a sentence, such as "The tests". Does nothing on systems without apt.
 */
export async function ensureDebianPackages(names: string[], neededBy: string): Promise<void> {
  const missing = hasApt() ? names.filter((name) => !isInstalled(name)) : [];
  if (missing.length === 0) return;

  const isRoot = process.getuid?.() === 0;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  const sudo = isRoot ? '' : 'sudo ';
  const byHand = `Run this, then try again:\n\n  ${sudo}apt-get update && ${sudo}apt-get ${install.join(' ')}\n`;
  const need = `${neededBy} cannot run without these system packages: ${missing.join(', ')}.`;
  if (!isRoot) {
    const canAsk = process.stdin.isTTY && process.stderr.isTTY;
    if (!canAsk || !(await confirm(`${need}\nInstall them now with sudo?`))) throw new Error(`${need}\n${byHand}`);
  }

  const succeeds = (...command: string[]): boolean => {
    const [program, ...args] = [...(isRoot ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive', ...command];
    return spawnSync(program, args, { stdio: ['inherit', 2, 2] }).status === 0;
  };
  process.stderr.write(`Installing system packages (${missing.join(', ')})…\n`);
  // Finishes an installation that was interrupted; apt refuses to start until that is done.
  succeeds('dpkg', '--configure', '-a');
  // One unreachable source fails the update, and need not stop the installation.
  succeeds('apt-get', ...APT_OPTIONS, 'update');
  if (!succeeds('apt-get', ...APT_OPTIONS, ...install)) throw new Error(`apt could not install them. ${byHand}`);
}
