import type { ColourMode } from './colours.js';
import { ASK_BACKGROUND, ASK_SYNCHRONIZED_UPDATES, ASK_TRUE_COLOUR } from './sequences.js';

export interface Capabilities {
  colours: ColourMode;
  /** What decided `colours`, for `doctor`. */
  colourEvidence: string;
  hasSynchronizedUpdates: boolean;
  isBackgroundLight: boolean;
}

const TRUE_COLOUR_TERMS = /direct|truecolor|kitty|alacritty|wezterm|ghostty|^foot|contour|^rio|iterm/;
const NO_EVIDENCE = 'no sign of 24-bit colour';

function coloursFromEnvironment(env: NodeJS.ProcessEnv): [ColourMode, string] {
  const term = env.TERM ?? '';
  if (env.NO_COLOR) return ['none', 'NO_COLOR is set'];
  if (/^(truecolor|24bit)$/i.test(env.COLORTERM ?? '')) return ['24bit', 'COLORTERM'];
  if (/^(dumb|vt\d+)|-mono$/.test(term)) return ['none', 'TERM'];
  if (TRUE_COLOUR_TERMS.test(term)) return ['24bit', 'TERM'];
  if (env.LC_TERMINAL === 'iTerm2') return ['24bit', 'LC_TERMINAL'];
  // tmux takes 24-bit colour, and reduces it if the terminal outside needs that.
  if (env.TMUX || term.startsWith('tmux')) return ['24bit', 'tmux'];
  // Wrongly sending 24-bit colour gives garbage; wrongly sending 256 only gives bands.
  return ['256', NO_EVIDENCE];
}

/** The first guess. SSH usually drops COLORTERM, so the terminal's answers may raise it. */
export function guessCapabilities(env: NodeJS.ProcessEnv): Capabilities {
  const [colours, colourEvidence] = coloursFromEnvironment(env);
  return { colours, colourEvidence, hasSynchronizedUpdates: false, isBackgroundLight: false };
}

/** Nothing waits for the answers: they are applied whenever they come. */
export function questionsFor({ colourEvidence }: Capabilities): string {
  return (colourEvidence === NO_EVIDENCE ? ASK_TRUE_COLOUR : '') + ASK_SYNCHRONIZED_UPDATES + ASK_BACKGROUND;
}

/** Returns `known` itself where the reply adds nothing. */
export function learnFromReply(known: Capabilities, reply: string): Capabilities {
  const confirmsTrueColour = /^P[01]\$r.*48[:;]2[:;]+(\d*[:;])?1[:;]2[:;]3m$|^P1\+r524742/.test(reply);
  if (confirmsTrueColour && known.colourEvidence === NO_EVIDENCE) {
    return { ...known, colours: '24bit', colourEvidence: "the terminal's answer" };
  }
  if (/^\[\?2026;[12]\$y$/.test(reply)) return { ...known, hasSynchronizedUpdates: true };
  const green = /^\]11;rgba?:\w+\/(\w)/.exec(reply)?.[1];
  return green && Number.parseInt(green, 16) >= 8 ? { ...known, isBackgroundLight: true } : known;
}
