/**
 * Has tmux hand a sequence to the terminal outside, unread. tmux does not place the cursor first, and drops the
 * sequence while the pane is hidden.
 */
export function throughTmux(sequence: string): string {
  return `\x1bPtmux;${sequence.replaceAll('\x1b', '\x1b\x1b')}\x1b\\`;
}
