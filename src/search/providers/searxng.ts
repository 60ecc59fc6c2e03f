import * as z from 'zod';
import { SearchError } from '../errors.js';
import { HttpClient } from '../net/http-client.js';
import { tidyQuery, webAddress } from '../text.js';
import { address, text } from './fields.js';
import { ServiceApi, UNTITLED } from './service-api.js';
import type { Finder, Page, ProviderOptions, SearchResult } from './types.js';

const STRICT_SAFE_SEARCH = 2;
/** These belong to the images category, and can make up nine results in ten. */
const ICON_ENGINES = new Set(['lucide', 'devicons', 'material icons', 'selfhst icons', 'svgrepo', 'uxwing']);
const LIMITER_ADVICE = "Its limiter allows programs 4 searches an hour; put this machine on the instance's pass list.";

const errorSchema = z.object({ error: text });
const replySchema = z.object({
  results: z.array(z.unknown()),
  unresponsive_engines: z.array(z.array(text)).catch([]),
});
const entrySchema = z.object({
  img_src: z.string().nullable(),
  thumbnail_src: address,
  url: address,
  title: text,
  author: text,
  engine: text,
  img_format: text,
  resolution: text,
});

function toResult(entry: z.output<typeof entrySchema>): SearchResult | undefined {
  const url = webAddress(entry.img_src ?? '');
  if (!url || ICON_ENGINES.has(entry.engine ?? '')) return undefined;
  if (/svg/i.test(entry.img_format ?? '') || /\.svg$/i.test(new URL(url).pathname)) return undefined;
  const [width, height] =
    entry.resolution
      ?.match(/(\d+) ?[x×] ?(\d+)/)
      ?.slice(1)
      .map(Number) ?? [];
  const { title = UNTITLED, thumbnail_src: thumbnailUrl, url: pageUrl, author: creator } = entry;
  return { url, title, thumbnailUrl, pageUrl, creator, width, height };
}

export function createFinder(title: string, options: ProviderOptions): Finder {
  const client = new HttpClient(options);
  const api = new ServiceApi(title, client, '/search');

  async function fetchPage(q: string, pageno: number, signal: AbortSignal): Promise<Page> {
    const parameters = { q, format: 'json', categories: 'images', pageno, safesearch: STRICT_SAFE_SEARCH };
    const reply = await api.call(parameters, signal, { mostRedirects: 0 });
    if (reply.status === 403) {
      const advice = 'Add json to search.formats in its settings.yml, and restart it.';
      throw new SearchError('setup', `This ${title} instance has JSON replies turned off (HTTP 403). ${advice}`);
    }
    // The limiter sometimes sends a client to the front page instead of answering 429.
    if (reply.status === 429 || reply.status === 302) throw api.rateLimit(reply, undefined, LIMITER_ADVICE);
    if (reply.status > 300 && reply.status < 400) {
      const target = webAddress(String(reply.headers.location), client.endpoint.href)?.replace(/\?.*/, '');
      throw new SearchError('setup', `${title} has moved to ${target ?? 'another address'}. Change the endpoint.`);
    }

    const body = api.read(replySchema, reply, errorSchema.safeParse(reply.json).data?.error);
    // Some engine is nearly always failing, so past the first page an empty one is taken as the end.
    if (pageno === 1 && body.results.length === 0 && body.unresponsive_engines.length > 0) {
      const engines = body.unresponsive_engines.slice(0, 4).map((pair) => pair.slice(0, 2).join(': '));
      throw new SearchError('down', `The engines of ${title} did not answer (${engines.join('; ')}). Try again later.`);
    }
    return {
      ...api.collect(body.results, entrySchema, toResult),
      next: body.results.length > 0 ? (later) => fetchPage(q, pageno + 1, later) : undefined,
    };
  }

  return {
    client,
    async search(query, signal) {
      // A word that starts with one of these is a command, and `!!` sends the search to another site.
      const words = tidyQuery(query.replace(/(^|\s)[!:<]+/g, ' '));
      return words ? fetchPage(words, 1, signal) : { results: [] };
    },
  };
}
