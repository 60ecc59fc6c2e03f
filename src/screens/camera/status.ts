import type { Message } from '../pane.js';
import type { FeedState } from '../video-feed.js';

export interface CameraState extends FeedState {
  /** Absent unless recording. */
  recordedSeconds?: number;
}

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

/** The Camera pane's status line, most urgent first, since its end may be cut off. */
export function describeCamera({ source, look, recordedSeconds }: CameraState): Message {
  const filters = look.filters.map((name) => (name === 'sketch' && look.paper ? 'sketch on paper' : name));
  const parts = [
    recordedSeconds !== undefined && `● REC ${clock(recordedSeconds)}`,
    look.isPaused && 'PAUSED',
    filters.join(' + '),
    ...(source.phase === 'live' ? [`${source.name} ${source.size.width}x${source.size.height}`, source.note] : []),
  ];
  return { text: parts.filter(Boolean).join(' · ') };
}
