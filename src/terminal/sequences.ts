const CSI = '\x1b[';

export const RESET_STYLE = `${CSI}m`;
export const CLEAR_SCREEN = `${RESET_STYLE}${CSI}2J`;
export const BEGIN_UPDATE = `${CSI}?2026h`;
export const END_UPDATE = `${CSI}?2026l`;

/** Alternate screen, hidden cursor, no wrapping at the margin, bracketed paste. */
export const ENTER_APP = `${CSI}?1049h${CSI}?25l${CSI}?7l${CSI}?2004h`;
/** Starts with CAN, which abandons any sequence that was cut short. */
export const LEAVE_APP = `\x18${END_UPDATE}${RESET_STYLE}${CSI}?2004l${CSI}?7h${CSI}?25h${CSI}?1049l`;

/** Answered once everything before it has been drawn. */
export const ASK_STATUS = `${CSI}5n`;
/** Every terminal answers this, so its answer marks the end of the answers before it. */
export const ASK_IDENTITY = `${CSI}c`;
export const ASK_SYNCHRONIZED_UPDATES = `${CSI}?2026$p`;
export const ASK_BACKGROUND = '\x1b]11;?\x1b\\';
/** Sets a 24-bit colour and reads it back (DECRQSS), then asks for terminfo's `RGB` (XTGETTCAP). */
export const ASK_TRUE_COLOUR = `${CSI}48;2;1;2;3m\x1bP$qm\x1b\\${RESET_STYLE}\x1bP+q524742\x1b\\`;
