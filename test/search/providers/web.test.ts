import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Provider } from '../../../src/search/providers/provider.js';
import { lacksSharedData, sharedData } from '../../helpers/files.js';
import { braveContract, commonsContract, openverseContract, searxngContract } from '../../helpers/search/contracts.js';
import { FLASK_403, hit, limitedSearxng } from '../../helpers/search/searxng.js';
import {
  allResults,
  type Handler,
  json,
  never,
  range,
  serve,
  stubTransport,
  throttled,
} from '../../helpers/search/servers.js';

const KEY = 'test-key';
const CONTRACTS = {
  openverse: openverseContract,
  commons: commonsContract,
  searxng: searxngContract,
  brave: (count) => braveContract(count, KEY),
};

async function start(name: string, handler: Handler, options = {}) {
  const server = await serve(handler);
  // The only connection that this network can make is to the server, whatever addresses its replies hold.
  const { transport } = stubTransport({}, server.port);
  const provider = new Provider(name, { key: KEY, endpoint: server.origin, transport, ...options });
  const sent = (parameter: string) => server.requests.map(({ url }) => url.searchParams.get(parameter));
  return { ...server, provider, sent, search: (query = 'cat') => provider.search(query, never) };
}

const answering = (name: string, body: unknown, status = 200, headers = {}) =>
  start(name, (_, response) => json(response, body, status, headers));
const failure = (kind: string, words: RegExp) => ({ kind, message: expect.stringMatching(words) });
const titles = (ranks: number[]) => ranks.map((rank) => `Picture ${rank}`);

describe.each(Object.keys(CONTRACTS))('%s', (name) => {
  test.each([0, 1, 20, 21, 67])('gives each of %i results once, in order', async (count) => {
    const { results } = await allResults((await start(name, CONTRACTS[name](count))).provider);
    expect(results.map(({ title }) => title)).toEqual(titles(range(1, count)));
    expect(results.map(({ url }) => new URL(url).pathname)).toEqual(range(1, count).map((rank) => `/full/${rank}`));
  });

  test.each([
    ['a web page', Buffer.from('<html>Log in to the Wi-Fi</html>')],
    ['other JSON', { items: [] }],
    ['other results', { result_count: 1, results: [{ picture: 1 }], query: { pages: [{ picture: 1 }] } }],
  ])('reports a changed format for %s', async (_, body) => {
    await expect((await answering(name, body)).search()).rejects.toMatchObject(failure('format', /unexpected format/));
  });

  test('says that it is down, and for how long', async () => {
    const { search } = await answering(name, {}, 503, { 'retry-after': '50' });
    await expect(search()).rejects.toMatchObject(failure('down', /is down \(HTTP 503\).*50 seconds/));
  });

  test('gives the wait of a rate limit, and sends nothing until it is over', async () => {
    const { search, requests } = await start(name, (_, response) =>
      response.writeHead(429, { 'retry-after': '600' }).end('Too Many Requests'),
    );
    await expect(search()).rejects.toMatchObject(failure('rate-limit', /in 10 minutes/));
    await expect(search('dog')).rejects.toMatchObject(failure('rate-limit', /in 10 minutes/));
    expect(requests).toHaveLength(1);
  });

  test('waits out a short rate limit, and counts it down', async () => {
    const waits: unknown[] = [];
    const { intercept, refused } = throttled(1, () => true);
    const contract = CONTRACTS[name](25);
    const { search } = await start(name, (...request) => intercept(...request) || contract(...request), {
      onWait: (wait) => waits.push(wait?.seconds),
    });
    expect((await search()).results[0].title).toBe('Picture 1');
    expect([waits, refused.length]).toEqual([[1, undefined], 1]);
  });

  test.each([
    [{ 'cf-mitigated': 'challenge' }, ''],
    [{ server: 'cloudflare' }, '<title>Attention Required! | Cloudflare</title>'],
  ])('names Cloudflare when that is what refuses (%j)', async (headers, page) => {
    const { search } = await answering(name, Buffer.from(page), 403, headers);
    await expect(search()).rejects.toMatchObject(failure('rejected', /^Cloudflare blocked/));
  });

  test('names a login that it is sent to', async () => {
    const { search } = await start(name, (url, response) =>
      url.pathname === '/login'
        ? response.end('<form>')
        : response.writeHead(302, { location: '/login?token=hush' }).end(),
    );
    await expect(search()).rejects.toMatchObject(failure('rejected', /\/login, probably for a login/));
  });

  test('says when there is no network', async () => {
    const provider = new Provider(name, { key: KEY, endpoint: 'http://service.test', ...stubTransport() });
    await expect(provider.search('cat', never)).rejects.toMatchObject(failure('offline', /Cannot reach service.test/));
  });
});

describe('Openverse', () => {
  test('stops at the depth that it allows', async () => {
    const { provider, sent } = await start('openverse', openverseContract(5000));
    expect((await allResults(provider)).total).toBe(240);
    expect(sent('page')).toEqual(range(1, 12).map(String));
    expect(new Set([...sent('category'), ...sent('mature')])).toEqual(new Set(['photograph', null]));
  });

  test('drops the photo filter where it leaves less than a page', async () => {
    const { provider } = await start('openverse', openverseContract(45, { photographs: 3 }));
    expect((await allResults(provider)).results).toHaveLength(45);
  });

  test.each([400, 401])('takes a %i for depth as the end, not as a bad key', async (status) => {
    const { provider } = await start('openverse', (url, response, headers) =>
      url.searchParams.get('page') === '1'
        ? openverseContract(100)(url, response, headers)
        : json(response, { detail: 'pagination depth may not exceed 20 for anonymous requests' }, status),
    );
    expect((await allResults(provider)).total).toBe(20);
  });

  test('passes on a complaint about a parameter', async () => {
    const { search } = await answering('openverse', { detail: { q: ['Not valid.'] } }, 400);
    await expect(search()).rejects.toMatchObject(failure('rejected', /Not valid/));
  });

  test.each([
    ['cat -dog', 'cat dog'],
    ['cat|dog +"sea* (x~2)\\', 'cat dog sea x 2'],
    ['(--t-shirt', 't-shirt'],
  ])('sends %s as plain words', async (query, words) => {
    const { search, sent } = await start('openverse', openverseContract(30));
    await search(query);
    expect(sent('q')).toEqual([words]);
  });

  test('keeps the signs in plain text', async () => {
    const results = [{ url: 'https://pictures.test/1', title: 'a<b &amp; c', creator: '<anon>' }];
    const page = await (await answering('openverse', { result_count: 30, results })).search();
    expect(page.results).toMatchObject([{ title: 'a<b &amp; c', creator: '<anon>' }]);
  });

  test('refuses a query that would be cut silently', async () => {
    const { search } = await start('openverse', openverseContract(1));
    await expect(search('x'.repeat(201))).rejects.toThrow(/at most 200 characters/);
  });

  test.each(['', '/', '/v1', '/v1/images/'])('takes an endpoint that ends in "%s"', async (path) => {
    const { origin } = await serve(openverseContract(30));
    expect((await new Provider('openverse', { endpoint: origin + path }).search('cat', never)).total).toBe(30);
  });
});

describe('Commons', () => {
  test('goes on after pages whose files are missing, and corrects the total', async () => {
    const { provider } = await start('commons', commonsContract(45, { missing: range(2, 40) }));
    const { results, total } = await allResults(provider);
    expect(results.map(({ title }) => title)).toEqual(titles([1, ...range(41, 45)]));
    expect(total).toBe(6);
  });

  test('asks for bitmaps, sends the contact, and keeps the words from acting as syntax', async () => {
    const { search, sent, requests } = await start('commons', commonsContract(3), { contact: 'me@example.org' });
    await search('-cat OR filetype:video "sea*');
    expect(sent('gsrsearch')).toEqual(['filetype:bitmap cat or filetype video sea']);
    expect(requests[0].headers['user-agent']).toMatch(/^halflight\/[\d.]+ \(me@example.org\) undici\/[\d.]+$/);
  });

  test('reports an error that comes with status 200', async () => {
    const { search } = await answering('commons', { error: { code: 'cirrussearch-too-busy-error', info: 'Busy.' } });
    await expect(search()).rejects.toMatchObject(failure('down', /Busy/));
  });
});

describe('SearXNG', () => {
  test('has no total, searches safely, and sends no commands', async () => {
    const { provider, sent } = await start('searxng', searxngContract(3));
    expect((await allResults(provider, '!!g cat :fr <3')).total).toBeUndefined();
    expect([sent('q')[0], sent('safesearch')[0], sent('categories')[0]]).toEqual(['g cat fr 3', '2', 'images']);
  });

  test('completes addresses that start with two slashes, and drops other schemes', async () => {
    const results = ['//pictures.test/a.jpg', 'data:image/png;base64,AA', 'file:///a.jpg', ''].map((img_src) => ({
      img_src,
    }));
    const page = await (await answering('searxng', { results })).search();
    expect(page.results.map(({ url }) => url)).toEqual(['https://pictures.test/a.jpg']);
  });

  test('gets past the limiter for the four requests that it allows', async () => {
    const { search } = await start('searxng', limitedSearxng(searxngContract(3)));
    for (const _ of range(1, 4)) expect((await search()).results).toHaveLength(3);
    await expect(search()).rejects.toMatchObject(failure('rate-limit', /pass list/));
  });

  test('leaves out what only engines without safe search found, unless told not to, or says that it cannot', async () => {
    const results = [hit('a', 'deviantart'), hit('b', 'pinterest', 'bing images'), hit('c', 'duckduckgo images')];
    const answer: Handler = (_, response) => json(response, { results });
    const warnings: string[] = [];
    const found = async (handler: Handler, options = {}) => {
      const { search } = await start('searxng', handler, { warn: (text) => warnings.push(text), ...options });
      return (await search()).results.map(({ title }) => title).join('');
    };
    expect([await found(limitedSearxng(answer)), await found(limitedSearxng(answer), { isSafeOnly: false })]).toEqual([
      'bc',
      'abc',
    ]);
    expect([await found(answer), warnings]).toEqual(['abc', [expect.stringMatching(/may be unfiltered/)]]);
  });

  test('a later page is a failure if its engines failed, and the end if only others did', async () => {
    const upTo = async (failing: string) => {
      const { provider } = await start('searxng', (url, response) =>
        json(response, {
          results: url.searchParams.get('pageno') === '1' ? [hit('a', 'bing images')] : [],
          unresponsive_engines: [[failing, 'CAPTCHA']],
        }),
      );
      return (await allResults(provider)).results.length;
    };
    expect(await upTo('pinterest')).toBe(1);
    await expect(upTo('bing images')).rejects.toMatchObject(failure('down', /bing images: CAPTCHA/));
  });

  test.each([
    ['https://login.test/', /probably for a login/],
    ['/?next=search', /probably for a login/],
    ['https://new.test/search?q=cat', /moved to https:..new.test.search\./],
  ])('does not take a redirect to %s for the limiter', async (location, words) => {
    await expect((await answering('searxng', {}, 302, { location })).search()).rejects.toThrow(words);
  });

  test.each([
    [403, Buffer.from(FLASK_403), failure('setup', /JSON replies turned off.*search\.formats/)],
    [403, Buffer.from('<center>nginx</center>'), failure('setup', /a server in front of it/)],
    [
      200,
      { results: [hit('icon', 'lucide')], unresponsive_engines: [['flickr', 'CAPTCHA']] },
      failure('down', /CAPTCHA/),
    ],
    [302, Buffer.from(''), failure('rate-limit', /limiter/)],
    [400, { error: 'No query' }, failure('rejected', /No query/)],
    [200, { results: [], unresponsive_engines: [['flickr', 'timeout']] }, failure('down', /flickr: timeout/)],
  ])('explains a failure with status %i', async (status, body, expected) => {
    await expect((await answering('searxng', body, status, { location: '/' })).search()).rejects.toMatchObject(
      expected,
    );
  });
});

describe('Brave', () => {
  test('asks once, with strict safe search', async () => {
    const { provider, sent } = await start('brave', braveContract(500, KEY));
    expect((await allResults(provider)).results).toHaveLength(200);
    expect(sent('safesearch')).toEqual(['strict']);
  });

  test('names a bad key, and asks for a missing one without a request', async () => {
    const { search, origin, requests } = await start('brave', braveContract(1, 'another'));
    await expect(new Provider('brave', { endpoint: origin, key: '' }).search('cat', never)).rejects.toThrow(
      /needs an API key/,
    );
    expect(requests).toEqual([]);
    await expect(search()).rejects.toMatchObject(failure('bad-key', /rejected the API key/));
  });

  test.each([
    ['0, 15', /in 20 seconds\./],
    ['1, 0', /in 3 days/],
  ])('waits for whichever allowance is spent (%s)', async (remaining, wait) => {
    const headers = { 'x-ratelimit-remaining': remaining, 'x-ratelimit-reset': '20, 259200' };
    await expect((await answering('brave', {}, 429, headers)).search()).rejects.toThrow(wait);
  });
});

describe.skipIf(lacksSharedData())('recorded replies', () => {
  const replay = async (name: string, file: string, status = 200) =>
    (await answering(name, readFileSync(sharedData('search', name, `${file}.json`)), status)).search();

  test('of Openverse', async () => {
    const page = await replay('openverse', 'search-mill-town');
    expect([page.total, page.results.length]).toEqual([240, 3]);
    expect(page.results[0]).toMatchObject({ title: 'mill town', licence: 'CC BY-SA 2.0', width: 1024 });
    expect(page.results[0].pageUrl).toMatch(/\/photos\//);
    expect((await replay('openverse', 'search-cat-trimmed')).results[1].licence).toBe('CC BY-SA');
    expect((await replay('openverse', 'empty')).results).toEqual([]);
    await expect(replay('openverse', 'error-429', 429)).rejects.toThrow(/in 60 minutes/);
    for (const file of ['error-401-depth.from-source', 'error-401-page-size.from-source']) {
      await expect(replay('openverse', file, 401)).rejects.toMatchObject(failure('rejected', /may not exceed/));
    }
  });

  test('of Commons', async () => {
    const old = await replay('commons', 'search-cat-40-v1');
    expect([old.total, old.results.length, old.results[2].title]).toEqual([10_000, 40, 'Tired 20-year-old cat']);
    const recent = await replay('commons', 'search-2026-v2');
    expect(recent.results.map(({ thumbnailUrl }) => thumbnailUrl)).toEqual(Array(2).fill(expect.stringMatching(/px-/)));
    expect(recent.results[0].licence).toBe('Public domain');
    const [detailed] = (await replay('commons', 'details-extmetadata-v1')).results;
    expect(detailed.creator).toMatch(/^[^<>]+ “Diti” [^<>]+$/);
    expect(detailed.attribution).toMatch(/^[^<>]+$/);
    expect(recent.results[1].copies?.[0].url).toMatch(/\.tif\/lossy-page1-1920px-Col/);
    expect((await replay('commons', 'empty-with-suggestion-v1')).results).toEqual([]);
  });

  test('of Brave', async () => {
    for (const file of ['images-2023', 'images-hello-world-2025', 'doc-example-2026']) {
      const recorded = JSON.parse(readFileSync(sharedData('search/brave', `${file}.json`), 'utf8')).results;
      const { results } = await replay('brave', file);
      expect(results.map(({ url }) => url)).toEqual(recorded.map(({ properties }) => new URL(properties.url).href));
    }
    await expect(replay('brave', 'error-429', 429)).rejects.toMatchObject({ kind: 'rate-limit' });
  });
});
