import { expect, it } from 'vitest';
import { Surface } from '../../src/screens/surface.js';
import { displayFor } from '../helpers/room.js';

it.each([
  ['half', 'blocks'],
  ['blocks', 'half'],
])('keeps a picture in its cells when %s gives way to %s', (before, after) => {
  const areas = [];
  let announce = () => {};
  const screen = {
    display: displayFor(before),
    setPicture: (_, placement) => placement && areas.push(placement.area),
    onDisplayChange(listener) {
      announce = listener;
      return () => {};
    },
  };
  const surface = new Surface(screen);
  surface.place({ left: 0, top: 0, columns: 40, rows: 20 });
  const size = { width: surface.room.width / 2, height: surface.room.height / 2 };
  surface.show({ width: 1, height: 1, channels: 3, data: new Uint8Array(3) }, { size });
  screen.display = displayFor(after);
  announce();
  expect(areas).toEqual(Array(2).fill({ left: 10, top: 5, columns: 20, rows: 10 }));
});
