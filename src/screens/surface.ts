import { isDeepStrictEqual } from 'node:util';
import { fitWithin, type Size } from '../system/geometry.js';
import type { Area, Caption, Picture, Placement } from '../terminal/picture.js';
import { cellsFor, type Room, roomOf } from '../terminal/room.js';
import type { Screen } from '../terminal/screen.js';

export interface Showing {
  /** How large the picture appears, in the room's pixels. By default it keeps its shape and is as large as fits. */
  size?: Size;
  captions?: readonly Caption[];
  /** Another will replace it in a moment, as in video. */
  isLive?: boolean;
}

/** A room's pixels change size with the kind of graphics, and the picture must not jump until its controller catches up. */
function inSameCells({ width, height }: Size, from: Room, to: Room): Size {
  return {
    width: (width * from.columns * to.width) / (from.width * to.columns),
    height: (height * from.rows * to.height) / (from.height * to.rows),
  };
}

/** The way pixels get to the screen without entering React: a `<PictureArea>` says where, and the controller what. */
export class Surface {
  /** Its width and height are the most pixels worth supplying. It keeps its last value while the area is hidden. */
  room?: Room;
  private area?: Area;
  private content?: Showing & { picture: Picture };
  private readonly listeners = new Set<(room: Room) => void>();
  private stopFollowingDisplay?: () => void;

  constructor(private readonly screen: Pick<Screen, 'setPicture' | 'display' | 'onDisplayChange'>) {}

  /** Called with the first room and with each change. Returns a function that stops listening. */
  onResize(listener: (room: Room) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Shows a picture of any resolution, centred in the area. Undefined clears the area. */
  show(picture: Picture | undefined, showing: Showing = {}): void {
    this.content = picture && { ...showing, picture };
    this.publish();
  }

  /** For `<PictureArea>`. */
  place(area: Area | undefined): void {
    if (isDeepStrictEqual(area, this.area)) return;
    this.area = area;
    this.stopFollowingDisplay?.();
    this.stopFollowingDisplay = area && this.screen.onDisplayChange(() => this.measure());
    this.measure();
  }

  private measure(): void {
    const room = this.area && roomOf(this.area, this.screen.display);
    const isResized = room && !isDeepStrictEqual(room, this.room);
    if (isResized && this.room && this.content?.size)
      this.content.size = inSameCells(this.content.size, this.room, room);
    if (isResized) this.room = room;
    this.publish();
    if (isResized) for (const listener of [...this.listeners]) listener(room);
  }

  private publish(): void {
    this.screen.setPicture(this, this.placement());
  }

  private placement(): Placement | undefined {
    const { area, room, content } = this;
    if (!area || !room || !content) return undefined;
    const { picture, size, captions = [], isLive = false } = content;
    // A size from before the room shrank lasts only until the controller has caught up.
    const fits = size && size.width <= room.width && size.height <= room.height;
    const { columns, rows } = cellsFor(fits ? size : fitWithin(size ?? picture, room), room);
    const left = area.left + ((area.columns - columns) >> 1);
    const top = area.top + ((area.rows - rows) >> 1);
    return { area: { left, top, columns, rows }, picture, captions, isLive };
  }
}
