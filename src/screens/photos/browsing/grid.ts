import { clamp } from 'es-toolkit';
import type { PreviewRequest } from '../../../editing/photo-previews.service.js';
import type { PreviewLoader } from '../../../editing/preview-loader.js';
import { blankPixels } from '../../../image/pixels.js';
import type { Size } from '../../../system/geometry.js';
import { fitWithin } from '../../../system/geometry.js';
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
const BLANK = toPicture(blankPixels({ width: 1, height: 1 }, 3), { width: UNREADABLE.length, height: 2 });

/** Tiles grow with the window, but more slowly, so a larger window shows more of them: 4 across at 80 columns, 7 at 200. */
function layOut({ width, height }: Size): GridLayout {
  const across = clamp(Math.round(Math.sqrt(width) / 2.1), 2, MOST_ACROSS);
  const columns = Math.floor(width / across);
  // A 4:3 picture takes three rows for every eight columns.
  const down = clamp(Math.round(height / 2 / (((columns - GAP_COLUMNS) * 3) / 8 + 1)), 1, MOST_DOWN);
  return { across, down, tile: { columns, rows: Math.floor(height / 2 / down) } };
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
    this.frame.onResize((size) => {
      state.update({ gridLayout: layOut(size) });
      this.draw();
    });
  }

  draw(): void {
    const { paths, position, gridLayout } = this.state.get();
    if (!gridLayout) return;
    const { across, down, tile } = gridLayout;
    const count = across * down;
    const first = firstOnScreen(position, gridLayout);
    const room = { width: tile.columns - GAP_COLUMNS, height: (tile.rows - 1) * 2 };
    const requests = paths.slice(first, first + 2 * count).map((path): PreviewRequest => ({ path, room }));
    this.loader.want(requests.slice(0, count), requests.slice(count));

    for (const [index, request] of requests.slice(0, count).entries()) {
      const preview = this.loader.get(request);
      const surface = this.tiles[index];
      if (!preview) surface.show(undefined);
      else if ('frames' in preview) surface.show(toPicture(preview.frames[0], fitWithin(preview.info, room)));
      else surface.show(BLANK, [{ x: 0, y: 0, text: UNREADABLE }]);
    }
  }
}
