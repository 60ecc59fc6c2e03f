import { expect, it } from 'vitest';
import { Pipeline } from '../../src/engine/pipeline.js';
import { matFromBytes } from '../../src/vision/mats.js';

/** Rows of grey levels. */
const levels = (mat) =>
  mat
    .getDataAsArray()
    .map((row) => row.map(([level]) => level).join(''))
    .join(' ');

it.each([
  ['a camera', { mirror: 'auto' }, true, '321 654', '123 456'],
  ['a file', { mirror: 'auto' }, false, '123 456', '123 456'],
  ['--mirror', { mirror: true }, true, '321 654', '321 654'],
  ['--no-mirror', { mirror: false }, true, '123 456', '123 456'],
  ['a camera on its side', { mirror: 'auto', rotate: 90 }, true, '14 25 36', '41 52 63'],
  ['a camera upside down', { mirror: 'auto', rotate: 180 }, true, '456 123', '654 321'],
  ['a zoom', { mirror: 'auto', zoomArea: { x: 1, y: 1, width: 1, height: 1 } }, true, '321 654', '123 456'],
])(
  'gives faces the frame as on the screen, and files the right way round, for %s',
  (_case, look, isCamera, seen, saved) => {
    const pipeline = new Pipeline(() => {});
    const frames: string[] = [];
    pipeline.onFrame((clean) => frames.push(levels(clean)));
    pipeline.setView({ filters: [], isPaused: false, ...look }, undefined);
    pipeline.accept(
      matFromBytes(
        new Uint8Array(18).map((_, at) => 1 + at / 3),
        3,
        2,
        3,
      ),
      isCamera,
    );
    expect([...frames, levels(pipeline.filtered)]).toEqual([seen, saved]);
  },
);
