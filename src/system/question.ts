import { safeText } from './safe-text.js';

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Asks on stderr. Enter alone gives `usual`, and the end of input is a no. */
export async function askYesOrNo(question: string, usual: boolean): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${safeText(question)} ${usual ? '[Y/n]' : '[y/N]'} `);
  const { value: answer = 'no' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return answer.trim() === '' ? usual : /^y(es)?$/i.test(answer.trim());
}
