import { clamp } from 'es-toolkit';
import type { PreviewRequest } from '../../../editing/photo-previews.service.js';
import type { PreviewLoader } from '../../../editing/preview-loader.js';
import { fitWithin, type Size } from '../../../system/geometry.js';
import type { RgbPixels } from '../../../system/pixels.js';
import type { CellCount } from '../../../terminal/room.js';
import type { PaneContext } from '../../pane.js';
import type { Store } from '../../store.js';
import type { Surface } from '../../surface.js';
import { toPicture } from '../picture/to-picture.js';
import type { GridLayout, PhotosState } from '../state.js';

const MOST_ACROSS = 8;
const MOST_DOWN = 6;
const GAP_COLUMNS = 2;
const UNREADABLE = '✗ unreadable';
/** One row of cells for that caption to stand on. */
const BLANK: RgbPixels = { width: 1, height: 1, channels: 3, data: new Uint8Array(3) };

/** Tiles grow with the window, but more slowly, so a larger window shows more of them: 4 across at 80 columns, 7 at 200. */
function layOut(room: CellCount): GridLayout {
  const across = clamp(Math.round(Math.sqrt(room.columns) / 2.1), 2, MOST_ACROSS);
  const columns = Math.floor(room.columns / across);
  // A 4:3 picture takes three rows for every eight columns.
  const down = clamp(Math.round(room.rows / (((columns - GAP_COLUMNS) * 3) / 8 + 1)), 1, MOST_DOWN);
  return { across, down, tile: { columns, rows: Math.floor(room.rows / down) } };
}

/** The position of the first tile on the screen that holds `position`. */
export function firstOnScreen(position: number, { across, down }: GridLayout): number {
  return position - (position % (across * down));
}

/** The thumbnails. Each tile is a surface of its own, so the terminal's background shows between them. */
export class Grid {
  /** Shows nothing; it measures the room. */
  readonly frame: Surface;
  readonly tiles: Surface[];

  constructor(
    private readonly state: Store<PhotosState>,
    private readonly loader: PreviewLoader,
    context: PaneContext,
  ) {
    this.frame = context.createSurface();
    this.tiles = Array.from({ length: MOST_ACROSS * MOST_DOWN }, () => context.createSurface());
    this.frame.onResize((room) => {
      state.update({ gridLayout: layOut(room) });
      this.draw();
    });
  }

  draw(): void {
    const { paths, position, gridLayout } = this.state.get();
    const whole = this.frame.room;
    if (!gridLayout || !whole) return;
    const { across, down, tile } = gridLayout;
    const count = across * down;
    const first = firstOnScreen(position, gridLayout);
    const sizeOf = (columns: number, rows: number): Size => ({
      width: Math.floor((columns * whole.width) / whole.columns),
      height: Math.floor((rows * whole.height) / whole.rows),
    });
    const room = sizeOf(tile.columns - GAP_COLUMNS, tile.rows - 1);
    const requests = paths.slice(first, first + 2 * count).map((path): PreviewRequest => ({ path, room }));
    this.loader.want(requests.slice(0, count), requests.slice(count));

    for (const [index, request] of requests.slice(0, count).entries()) {
      const preview = this.loader.get(request);
      const surface = this.tiles[index];
      if (!preview) {
        surface.show(undefined);
      } else if ('frames' in preview) {
        const size = fitWithin(preview.info, room);
        surface.show(toPicture(preview.frames[0], size, whole), { size });
      } else {
        surface.show(BLANK, { size: sizeOf(UNREADABLE.length, 1), captions: [{ x: 0, y: 0, text: UNREADABLE }] });
      }
    }
  }
}
