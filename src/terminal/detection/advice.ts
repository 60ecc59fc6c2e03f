import { chooseProtocol } from '../graphics/protocol.js';
import { type Capabilities, hidesTheLink, REDUCED_BY_TMUX } from './capabilities.js';

export const TMUX_COLOUR_REMEDY = "For 24-bit, put in ~/.tmux.conf: set -as terminal-features ',*:RGB'";

/** What was found, in one line. */
export function describeTerminal(found: Capabilities): string {
  return [
    found.name ?? found.multiplexer,
    `colours: ${found.colours} (${found.colourEvidence})`,
    `graphics: ${chooseProtocol(found)?.name ?? (found.hasFineBlocks ? 'blocks' : 'half blocks')}`,
    found.cellPixels && `cells of ${found.cellPixels.width}x${found.cellPixels.height}`,
    found.background !== 'unknown' && `${found.background} background`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The change that would help the picture most, if any would. */
export function remedyFor(found: Capabilities, env: NodeJS.ProcessEnv): string | undefined {
  const { multiplexer, colours, colourEvidence, hasFineBlocks } = found;
  if (!hasFineBlocks) {
    return 'If blocks show as other signs, set the terminal to UTF-8 and LANG to C.UTF-8 before starting tmux or screen.';
  }
  if (colourEvidence === REDUCED_BY_TMUX) return TMUX_COLOUR_REMEDY;
  if (multiplexer === 'screen' && hidesTheLink(found, env)) {
    return "GNU screen hides the link's speed. If video lags, give --max-kbit, or use tmux.";
  }
  return colours === '256' && !multiplexer ? 'If it does have 24-bit colour: `halflight --colors 24bit`.' : undefined;
}
