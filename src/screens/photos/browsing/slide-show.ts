import type { PaneContext } from '../../pane.js';
import type { Store } from '../../store.js';
import { isVideo, isVideoPlaying, type PhotosState } from '../state.js';

const PACES = [0.5, 1, 2, 3, 5, 10, 20, 30, 60, 300, 3600];

/** Moves on by itself. Each picture's time starts when it appears, so a slow one is not skipped. A video plays out. */
export class SlideShow {
  private timer?: NodeJS.Timeout;
  /** What the timer was started for. */
  private timed = '';

  constructor(
    private readonly state: Store<PhotosState>,
    private readonly context: PaneContext,
    private readonly advance: () => void,
  ) {
    state.subscribe(() => this.keepTime());
  }

  stop(): void {
    this.state.update({ isSlideShow: false });
  }

  changePace(isLonger: boolean): Promise<void> {
    const now = this.state.get().slideSeconds;
    const slideSeconds = (isLonger ? PACES.find((pace) => pace > now) : PACES.findLast((pace) => pace < now)) ?? now;
    this.state.update({ slideSeconds });
    return this.context.settings.set('photos.slideSeconds', slideSeconds);
  }

  private keepTime(): void {
    const { isSlideShow, slideSeconds, position, info, failure } = this.state.get();
    const timed =
      isSlideShow && (info || failure) && !isVideoPlaying(this.state.get()) ? `${position} ${slideSeconds}` : '';
    if (timed === this.timed) return;
    this.timed = timed;
    clearTimeout(this.timer);
    const shownSeconds = isVideo(this.state.get()) ? this.state.get().playedSeconds : 0;
    if (timed) this.timer = setTimeout(this.advance, Math.max(0, slideSeconds - shownSeconds) * 1000);
  }
}
