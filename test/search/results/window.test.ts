import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ResultWindow } from '../../../src/search/results/window.js';
import { range } from '../../helpers/search/servers.js';

const resultOf = (number: number) => ({ url: `picture-${number}`, title: String(number) });

function windowOver(pages: number[][], fetched: number[] = []) {
  const fetcher = (index: number) => async () => {
    fetched.push(index);
    const next = index + 1 < pages.length ? fetcher(index + 1) : undefined;
    return { results: pages[index].map(resultOf), total: pages.flat().length, next };
  };
  return new ResultWindow(fetcher(0));
}

test('every result is reached exactly once, forwards and back, however pages overlap', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(fc.nat(60), { maxLength: 20 }), { minLength: 1, maxLength: 5 }),
      async (pages) => {
        const fetched: number[] = [];
        const window = windowOver(pages, fetched);
        const expected = [...new Set(pages.flat())].map(resultOf);
        const indexes = range(0, expected.length);
        expect(await Promise.all(indexes.map((index) => window.at(index)))).toEqual([...expected, undefined]);
        for (const index of indexes.reverse()) expect(await window.at(index)).toEqual(expected[index]);
        expect([window.total, fetched]).toEqual([expected.length, [...pages.keys()]]);
      },
    ),
  ));

test('a page is fetched for its first result, and not one result early', async () => {
  const fetched: number[] = [];
  const window = windowOver([range(1, 20), range(21, 40)], fetched);
  expect([(await window.at(19))?.title, [...fetched]]).toEqual(['20', [0]]);
  expect([(await window.at(20))?.title, fetched]).toEqual(['21', [0, 1]]);
});

test('a failed page is asked for again', async () => {
  let attempts = 0;
  const window = new ResultWindow(async () => {
    if (attempts++ === 0) throw new Error('down');
    return { results: [resultOf(1)] };
  });
  await expect(window.at(0)).rejects.toThrow('down');
  expect(await window.at(0)).toEqual(resultOf(1));
});

test('a service that repeats itself for ever comes to an end', async () => {
  const again = async () => ({ results: [resultOf(1)], next: again });
  const window = new ResultWindow(again);
  expect([await window.at(1), window.isComplete, window.total]).toEqual([undefined, true, undefined]);
});
