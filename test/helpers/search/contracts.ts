import { type Handler, json, range } from './servers.js';

/** Servers that keep to each service's published contract, traps included. Result N is titled "Picture N". */

const pictureAt = (url: URL, kind: string, rank: number) => `${url.origin}/${kind}/${rank}`;

export function openverseContract(count: number, { photographs = count } = {}): Handler {
  return (url, response) => {
    if (url.pathname !== '/v1/images/') return json(response, { detail: 'Not found.' }, 404);
    const [page, size] = [Number(url.searchParams.get('page') ?? 1), Number(url.searchParams.get('page_size') ?? 20)];
    if (size > 20) return json(response, { detail: 'page_size may not exceed 20 for anonymous requests' }, 401);
    if (page * size > 240) {
      return json(response, { detail: 'pagination depth may not exceed 240 for anonymous requests' }, 401);
    }
    const total = Math.min(240, url.searchParams.get('category') === 'photograph' ? photographs : count);
    const results = range((page - 1) * size + 1, Math.min(total, page * size)).map((rank) => ({
      id: `id-${rank}`,
      title: `Picture ${rank}`,
      url: pictureAt(url, 'full', rank),
      thumbnail: pictureAt(url, 'thumb', rank),
      foreign_landing_url: pictureAt(url, 'page', rank),
      creator: `creator-${rank}`,
      license: 'by-sa',
      license_version: '4.0',
      license_url: null,
      width: null,
      height: null,
      mature: false,
    }));
    json(response, { result_count: total, page_count: Math.ceil(total / size), page_size: size, page, results });
  };
}

export function commonsContract(count: number, { missing = [] as number[] } = {}): Handler {
  return (url, response) => {
    const [offset, limit] = ['gsroffset', 'gsrlimit'].map((name) => Number(url.searchParams.get(name)));
    if (url.pathname !== '/w/api.php') return response.writeHead(404).end();
    if (offset >= 10_000) return json(response, { error: { code: 'cirrussearch-offset-too-large', info: 'Too far.' } });
    const pages = range(offset + 1, Math.min(count, offset + limit)).map((rank) => ({
      title: `File:Picture ${rank}.jpg`,
      index: rank,
      imageinfo: missing.includes(rank)
        ? undefined
        : [{ url: pictureAt(url, 'full', rank), thumburl: pictureAt(url, 'thumb', rank), mime: 'image/jpeg' }],
    }));
    const older = pages.length === 1 ? { iistart: '2020-01-01T00:00:00Z', continue: '||' } : undefined;
    json(response, {
      batchcomplete: true,
      continue: offset + limit < count ? { gsroffset: offset + limit, continue: 'gsroffset||' } : older,
      query: {
        searchinfo: url.searchParams.get('gsrinfo') === 'totalhits' ? { totalhits: count } : undefined,
        pages: pages.length > 0 ? pages.reverse() : undefined,
      },
    });
  };
}

/** Pages of 33, each with icons and a repeat of the result before it. */
export function searxngContract(count: number): Handler {
  return (url, response) => {
    if (url.pathname !== '/search' || url.searchParams.get('format') !== 'json') return response.writeHead(404).end();
    const first = (Number(url.searchParams.get('pageno')) - 1) * 33;
    const photos = range(Math.max(1, first), Math.min(count, first + 33)).map((rank) => ({
      title: `\ue000Picture\ue001 ${rank}`,
      url: pictureAt(url, 'page', rank),
      img_src: pictureAt(url, 'full', rank),
      thumbnail_src: rank % 2 ? '' : null,
      resolution: '842×462',
      engine: 'flickr',
    }));
    const icons = photos.map((_, n) => ({
      title: 'icon',
      img_src: `${url.origin}/${first + n}.svg`,
      engine: 'lucide',
    }));
    json(response, { query: 'cat', number_of_results: 0, results: [...icons, ...photos], unresponsive_engines: [] });
  };
}

export function braveContract(count: number, key: string): Handler {
  return (url, response, headers) => {
    if (url.pathname !== '/res/v1/images/search') return response.writeHead(404).end();
    if (headers['x-subscription-token'] !== key) {
      const error = { status: 422, code: 'SUBSCRIPTION_TOKEN_INVALID', detail: 'The token is invalid.' };
      return json(response, { type: 'ErrorResponse', error }, 422);
    }
    const results = range(1, Math.min(count, Number(url.searchParams.get('count') ?? 50))).map((rank) => ({
      type: 'image_result',
      title: `Picture ${rank}`,
      url: pictureAt(url, 'page', rank),
      thumbnail: { src: pictureAt(url, 'thumb', rank) },
      properties: { url: pictureAt(url, 'full', rank) },
    }));
    json(response, { type: 'images', results: results.flatMap((result) => [result, { type: 'image_result' }]) });
  };
}
