import { closeSync, openSync } from 'node:fs';
import { isatty, ReadStream } from 'node:tty';

export function hasKeyboard(): boolean {
  try {
    if (!isatty(0)) closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

/** Where keys come from: standard input, or the controlling terminal when video is piped in. */
export function openKeyboard(): ReadStream {
  return isatty(0) ? process.stdin : new ReadStream(openSync('/dev/tty', 'r'));
}
