import { closeSync, openSync } from 'node:fs';
import type { ConnectOpts, SocketConstructorOpts } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { isatty, ReadStream } from 'node:tty';

/** The most that the kernel holds. */
const TERMINAL_INPUT_BYTES = 4096;

export function hasKeyboard(): boolean {
  try {
    if (!isatty(0)) closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

/** Where keys come from: standard input, or the controlling terminal when video is piped in. */
export function openKeyboard(receive: (text: string) => void): ReadStream {
  const decoder = new StringDecoder('utf8');
  const buffer = Buffer.alloc(TERMINAL_INPUT_BYTES);
  const callback = (count: number): boolean => {
    receive(decoder.write(buffer.subarray(0, count)));
    return true;
  };
  // The terminal answers every frame, and `data` events would allocate 64 kB each time.
  const options: SocketConstructorOpts & ConnectOpts = { onread: { buffer, callback } };
  return new ReadStream(isatty(0) ? 0 : openSync('/dev/tty', 'r'), options);
}
