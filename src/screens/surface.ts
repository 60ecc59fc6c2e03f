import type { Size } from '../system/geometry.js';
import type { RgbPixels } from '../system/pixels.js';
import type { Area, Caption } from '../terminal/picture.js';
import type { Screen } from '../terminal/screen.js';

/** The way pixels get to the screen without entering React: a `<PictureArea>` says where, and the controller what. */
export class Surface {
  /** The room in pixels. It keeps its last value while the area is hidden. */
  size?: Size;
  private area?: Area;
  private picture?: RgbPixels;
  private captions: readonly Caption[] = [];
  private readonly listeners = new Set<(size: Size) => void>();

  constructor(private readonly screen: Pick<Screen, 'setPicture'>) {}

  /** Called with the first size and with each change. Returns a function that stops listening. */
  onResize(listener: (size: Size) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Shows a picture centred in the area; scale it to fit `size` first. Undefined clears the area. */
  show(picture: RgbPixels | undefined, captions: readonly Caption[] = []): void {
    this.picture = picture;
    this.captions = captions;
    this.publish();
  }

  /** For `<PictureArea>`. */
  place(area: Area | undefined): void {
    if (JSON.stringify(area) === JSON.stringify(this.area)) return;
    this.area = area;
    this.publish();
    if (!area || (area.columns === this.size?.width && area.rows * 2 === this.size.height)) return;
    const size = { width: area.columns, height: area.rows * 2 };
    this.size = size;
    for (const listener of [...this.listeners]) listener(size);
  }

  private publish(): void {
    const { area, picture, captions } = this;
    this.screen.setPicture(this, area && picture ? { area, picture, captions } : undefined);
  }
}
