import stringWidth from 'string-width';
import type { SeenFace } from '../../engine/faces/protocol.js';
import { percent } from '../../ml/learning/report.js';
import type { Rectangle, Size } from '../../system/geometry.js';
import { clipRectangle, scaleRectangle } from '../../system/geometry.js';
import type { RgbPixels } from '../../system/pixels.js';
import type { Caption } from '../../terminal/picture.js';
import type { CellCount } from '../../terminal/room.js';

const COLOURS = { largest: [0, 230, 118], other: [0, 190, 255], unaligned: [255, 64, 129] };

/** Drawn just outside the box, since a face may be only a few pixels wide. */
function drawOutline({ data, width, height }: RgbPixels, box: Rectangle, colour: number[], isDashed: boolean): void {
  const [left, top] = [Math.max(0, box.x - 1), Math.max(0, box.y - 1)];
  const [right, bottom] = [Math.min(width - 1, box.x + box.width), Math.min(height - 1, box.y + box.height)];
  const plot = (x: number, y: number): void => {
    if (!isDashed || (x + y) % 2 === 0) data.set(colour, (y * width + x) * 3);
  };
  for (let x = left; x <= right; x++) for (const y of [top, bottom]) plot(x, y);
  for (let y = top; y <= bottom; y++) for (const x of [left, right]) plot(x, y);
}

function captionFor({ guesses }: SeenFace, box: Rectangle, cell: Size, isLargest: boolean): Caption[] {
  if (guesses.length === 0) return [];
  const best = guesses.reduce((a, b) => (b.confidence > a.confidence ? b : a));
  const text = ` ${best.label} ${percent(best.confidence)} `;
  // Above the outline where there is a row for it, and otherwise below.
  const y = box.y >= 1.5 * cell.height ? box.y - 1.5 * cell.height : box.y + box.height + cell.height;
  const x = box.x + (box.width - (stringWidth(text) - 1) * cell.width) / 2;
  return [{ x, y, text, emphasis: isLargest ? 'strong' : undefined }];
}

/** A copy of the picture with a box on each face, and their labels as terminal text. */
export function overlayFaces(
  picture: RgbPixels,
  { columns, rows }: CellCount,
  frameSize: Size,
  faces: readonly SeenFace[],
): { picture: RgbPixels; captions: Caption[] } {
  const { width, height } = picture;
  const drawn = { ...picture, data: new Uint8Array(picture.data) };
  const captions = faces.flatMap((face, index) => {
    const box = clipRectangle(
      scaleRectangle(face.box, width / frameSize.width, height / frameSize.height),
      width,
      height,
    );
    const colour = face.isAligned ? COLOURS[index === 0 ? 'largest' : 'other'] : COLOURS.unaligned;
    drawOutline(drawn, box, colour, !face.isAligned);
    return captionFor(face, box, { width: width / columns, height: height / rows }, index === 0);
  });
  // Where labels collide, the largest face's is drawn last.
  return { picture: drawn, captions: captions.reverse() };
}
