import { openverseContract } from './contracts.js';
import { type Kind, paint } from './paintings.js';
import { type Handler, serve } from './servers.js';

export const kindOf = (rank: number): Kind => (rank % 5 === 0 ? 'night' : 'meadow');

/** Result N's pictures are 100 + N pixels wide as thumbnails, and 600 + N in full, which tells them apart. */
export const pictureOf = (kind: string, rank: number) =>
  paint(kindOf(rank), rank, (kind === 'full' ? 600 : 100) + rank, kind === 'full' ? 400 : 70)
    .jpeg()
    .toBuffer();

/** An Openverse with pictures. `intercept` may answer instead, by returning true, or hold a request up. */
export async function servePictures(count: number, intercept: Handler = () => false, api = openverseContract(count)) {
  const server = await serve(async (url, response, headers) => {
    if (await intercept(url, response, headers)) return;
    const [, kind, rank] = url.pathname.match(/^\/(thumb|full)\/(\d+)$/) ?? [];
    if (kind) response.end(await pictureOf(kind, Number(rank)));
    else api(url, response, headers);
  });
  const paths = () => server.requests.map(({ url }) => url.pathname);
  return { ...server, paths, env: endpointsAt(server.origin) };
}

/** Points every provider at one server, so that no key can reach a real service. */
export const endpointsAt = (origin: string) =>
  Object.fromEntries(
    ['OPENVERSE', 'COMMONS', 'SEARXNG', 'BRAVE'].map((name) => [`HALFLIGHT_SEARCH_${name}_ENDPOINT`, origin]),
  );
