import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { declaredSize } from '../../../src/search/net/declared-size.js';
import { HttpClient } from '../../../src/search/net/http-client.js';
import { proxyFor } from '../../../src/search/net/proxy.js';
import { plainText } from '../../../src/search/text.js';
import { type Handler, never, range, serve, stubTransport } from '../../helpers/search/servers.js';

const endpoint = 'http://service.test';
// The stubbed connector never dials this; it only has to count as public.
const PUBLIC = '11.22.33.44';
const redirectTo =
  (location: string): Handler =>
  (_, response) =>
    response.writeHead(302, { location }).end();

async function clientOf(handler: Handler, limits = {}) {
  const server = await serve(handler);
  const { transport, connected } = stubTransport({ 'public.test': [PUBLIC], 'inside.test': ['10.0.0.7'] }, server.port);
  const client = new HttpClient({ endpoint, transport, limits });
  return { ...server, connected, download: (signal = never) => client.download('http://public.test/a', signal) };
}

describe('the address guard', () => {
  test.each([
    ...['127.0.0.1', '127.1', '2130706433', '0x7f.0.0.1', '0.0.0.0', '10.1.2.3', '172.16.0.1', '192.168.1.1'],
    ...['169.254.7.7', '100.64.0.1', '224.0.0.9', '[::1]', '[::]', '[fe80::1]', '[fd12::1]', '[::ffff:10.0.0.1]'],
    ...['[::10.0.0.1]', '[64:ff9b::10.0.0.1]', '[2002:a00:1::]', 'inside.test', 'mixed.test'],
  ])('refuses %s before connecting', async (host) => {
    const { transport, connected } = stubTransport({ 'inside.test': ['192.168.0.9'], 'mixed.test': [PUBLIC, '::1'] });
    const client = new HttpClient({ endpoint, transport });
    await expect(client.download(`http://${host}/a.jpg`, never)).rejects.toThrow(/private or local address/);
    expect(connected).toEqual([]);
  });

  test('connects to the very address that it checked', async () => {
    const { download, connected } = await clientOf((_, response) => response.end('picture'));
    expect(String(await download())).toBe('picture');
    expect(connected).toEqual([PUBLIC]);
  });

  test.each([
    ['http://inside.test/', /private or local/],
    ['//[::1]/', /private or local/],
    ['file:///picture.jpg', /other than http or https/],
    ['/again', /more than 5 times/],
  ])('refuses a redirect to %s', async (location, reason) => {
    const { download, connected } = await clientOf(redirectTo(location));
    await expect(download()).rejects.toThrow(reason);
    expect(new Set(connected)).toEqual(new Set([PUBLIC]));
  });

  test("allows the host of the user's endpoint, and no neighbour of it", async () => {
    const { port } = await serve((_, response) => response.end('picture'));
    const { transport } = stubTransport({ 'service.test': ['192.168.0.9'] }, port);
    const client = new HttpClient({ endpoint, transport });
    expect(String(await client.download('http://service.test:81/a', never))).toBe('picture');
    await expect(client.download('http://192.168.0.10/a', never)).rejects.toThrow(/private or local/);
    await expect(client.download('ftp://service.test/a', never)).rejects.toThrow(/Only http and https/);
  });

  test("lets public names into a VPN's range once that is allowed, and nothing else", async () => {
    const { port } = await serve((_, response) => response.end('picture'));
    const names = { 'far.test': ['198.19.0.7'], 'nas.local': ['198.18.0.8'], 'mixed.test': ['198.18.0.9', '10.0.0.7'] };
    const { transport, connected } = stubTransport(names, port);
    await expect(new HttpClient({ endpoint, transport }).download('http://far.test/', never)).rejects.toThrow(
      'config set search.allowedRanges 198.18.0.0/15',
    );
    const client = new HttpClient({ endpoint, transport, allowedRanges: ['198.18.0.0/15'] });
    for (const host of ['nas.local', 'mixed.test', '198.19.0.7']) {
      await expect(client.download(`http://${host}/`, never)).rejects.toThrow(/private or local/);
    }
    expect(connected).toEqual([]);
    expect(String(await client.download('http://far.test/', never))).toBe('picture');
  });

  test('connects by name through the real connector', async () => {
    const { port } = await serve((_, response) => response.end('picture'));
    const client = new HttpClient({ endpoint: `http://localhost:${port}` });
    expect(String(await client.download(`http://localhost:${port}/a`, never))).toBe('picture');
  });
});

describe('limits', () => {
  const endless =
    (start: Buffer): Handler =>
    (_, response) => {
      const pour = () => {
        while (response.write(Buffer.alloc(65_536)));
      };
      response.on('drain', pour).write(start);
      pour();
    };

  test('an endless body stops at 50 MB', async () => {
    await expect((await clientOf(endless(Buffer.alloc(1)))).download()).rejects.toThrow(/limit of 50 MB/);
  });

  test('bytes are counted after decompression', async () => {
    const squeezed =
      (size: number): Handler =>
      (_, response) =>
        response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(size)));
    expect(await (await clientOf(squeezed(1e6), { pictureBytes: 1e6 })).download()).toHaveLength(1e6);
    await expect((await clientOf(squeezed(1e6 + 1), { pictureBytes: 1e6 })).download()).rejects.toThrow(/1 MB/);
  });

  test('a declared length over the limit is not waited for', async () => {
    const { download } = await clientOf((_, response) => response.writeHead(200, { 'content-length': 6e7 }).write('x'));
    await expect(download()).rejects.toThrow(/limit of 50 MB/);
  });

  test.each([['jpeg'], ['png'], ['gif'], ['webp'], ['webp', { lossless: true }]])(
    'a %s with too many pixels is stopped by its header',
    async (format, options = undefined) => {
      const create = { width: 300, height: 200, channels: 3, background: 'red' };
      const picture = await sharp({ create }).toFormat(format, options).toBuffer();
      const { download } = await clientOf((_, response) => response.write(picture), { pixels: 59_999 });
      await expect(download()).rejects.toThrow(/is 300x200, which is over the limit/);
    },
  );

  test('no header is misshapen enough to throw', () => {
    const magic = fc.constantFrom('\xff\xd8\xff', '\x89PNG\r\n\x1a\n', 'GIF89a', 'RIFF0000WEBPVP8L');
    fc.assert(
      fc.property(magic, fc.uint8Array({ maxLength: 60, size: 'max' }), (start, rest) => {
        expect(() => declaredSize(Buffer.concat([Buffer.from(start, 'latin1'), rest]))).not.toThrow();
      }),
    );
  });

  test.each(['jpeg', 'png', 'gif', 'webp'])(
    'a %s that has partly arrived declares its true size or none',
    async (format) => {
      const create = { width: 300, height: 200, channels: 3, background: 'red' };
      const picture = await sharp({ create }).withMetadata().toFormat(format).toBuffer();
      const sizes = range(0, picture.length).map((length) => {
        const size = declaredSize(
          Buffer.alloc(picture.length + 99, 0xff)
            .fill(picture, 0, length)
            .subarray(0, length),
        );
        return size && `${size.width}x${size.height}`;
      });
      expect([...new Set(sizes)]).toEqual([undefined, '300x200']);
    },
  );

  test('a body that only trickles runs out of time', async () => {
    const { download } = await clientOf((_, response) => response.write('x'), { pictureMs: 100 });
    await expect(download()).rejects.toThrow(/public.test timed out/);
  });

  test('a body that is cut short is a failure', async () => {
    const { download } = await clientOf((_, response) =>
      response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy()),
    );
    await expect(download()).rejects.toThrow(/connection to public.test broke/);
  });

  test('downloads take turns, and a cancelled one hangs up or never starts', async () => {
    const open = new Set();
    const { download, requests } = await clientOf(
      (_, response) => open.add(response.on('close', () => open.delete(response))),
      { downloadsAtOnce: 2 },
    );
    const cancel = new AbortController();
    const outcomes = Promise.allSettled(range(1, 5).map(() => download(cancel.signal)));
    await vi.waitUntil(() => open.size === 2, 20_000);
    cancel.abort();
    expect((await outcomes).map(({ reason }) => reason.name)).toEqual(Array(5).fill('AbortError'));
    await vi.waitUntil(() => open.size === 0, 20_000);
    expect(requests).toHaveLength(2);
  });

  test.each([429, 503])('a host that answers %i after every wait is given up on', async (status) => {
    const { download, requests } = await clientOf((_, response) =>
      response.writeHead(status, { 'retry-after': 0 }).end(),
    );
    await expect(download()).rejects.toThrow(/Try again/);
    expect(requests).toHaveLength(4);
  });

  test('a wait ends when its download is cancelled', async () => {
    const { port } = await serve((_, response) => response.writeHead(429, { 'retry-after': 50 }).end());
    const [waits, cancel] = [[] as unknown[], new AbortController()];
    const onWait = (wait) => waits.push(wait?.seconds) && queueMicrotask(() => cancel.abort());
    const client = new HttpClient({ endpoint, onWait, ...stubTransport({ 'public.test': [PUBLIC] }, port) });
    await expect(client.download('http://public.test/a', cancel.signal)).rejects.toMatchObject({ name: 'AbortError' });
    await vi.waitFor(() => expect(waits).toEqual([50, undefined]), 20_000);
  });

  test('a picture host that says 429 is left alone', async () => {
    const { download, requests } = await clientOf((_, response) =>
      response.writeHead(429, { 'retry-after': 600 }).end(),
    );
    await expect(download()).rejects.toThrow(/10 minutes/);
    await expect(download()).rejects.toThrow(/10 minutes/);
    expect(requests).toHaveLength(1);
  });
});

test('secrets reach the endpoint only, and never the log', async () => {
  const elsewhere = await serve((_, response) => response.end('{}'));
  const service = await serve(redirectTo(elsewhere.origin));
  const lines: string[] = [];
  const client = new HttpClient({
    endpoint: service.origin.replace('//', '//me:hush%40@'),
    trace: (line) => lines.push(line),
  });
  await client.ask(client.endpoint, never, { secretHeaders: { 'x-key': 'hush' } });
  expect(service.requests[0].headers).toMatchObject({ 'x-key': 'hush', authorization: `Basic ${btoa('me:hush@')}` });
  expect(Object.keys(elsewhere.requests[0].headers)).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/key|auth/)]),
  );
  expect(lines).toEqual([expect.stringMatching(/^GET .* 302/), expect.stringMatching(/^GET .* 200/)]);
  expect(lines.join()).not.toContain('hush');
});

describe('proxies', () => {
  test('carry requests, but not those that the guard refuses', async () => {
    const proxy = await serve((url, response) => response.end(url.href));
    const { transport, connected } = stubTransport({ 'inside.test': ['10.0.0.7'] }, undefined, {
      HTTP_PROXY: proxy.origin,
    });
    const client = new HttpClient({ endpoint, transport });
    expect(String(await client.download('http://far.test/a', never))).toBe('http://far.test/a');
    for (const host of ['inside.test', '10.0.0.7', 'printer', 'nas.local', 'localhost.']) {
      await expect(client.download(`http://${host}/`, never)).rejects.toThrow(/private or local/);
    }
    expect([proxy.requests.length, connected]).toEqual([1, []]);
  });

  test('are asked for a tunnel for https, and named when they refuse', async () => {
    const proxy = await serve(() => {});
    const tunnels: string[] = [];
    proxy.server.on('connect', (request, socket) => {
      tunnels.push(request.url);
      socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    });
    const client = new HttpClient({ endpoint, ...stubTransport({}, undefined, { https_proxy: proxy.origin }) });
    await expect(client.download('https://far.test/a', never)).rejects.toThrow(/through the proxy.*403/);
    expect(tunnels).toEqual(['far.test:443']);
  });

  test.each([
    ['http://a.b.test', 'b.test', false],
    ['http://a.b.test', 'x, .b.test', false],
    ['http://ab.test', 'b.test', true],
    ['http://b.test', 'b.test:80', false],
    ['http://b.test:81', 'b.test:80', true],
    ['http://10.1.1.1', '10.0.0.0/8', false],
    ['http://[::1]:8', '::1', false],
    ['http://b.test', '*', false],
  ])('%s with NO_PROXY=%s is proxied: %s', (url, NO_PROXY, isProxied) => {
    const proxy = proxyFor(new URL(url), { http_proxy: 'proxy.test:3128', NO_PROXY });
    expect(proxy).toBe(isProxied ? 'http://proxy.test:3128' : undefined);
  });
});

describe('text from the network', () => {
  test.each([
    ['<a href="x">A &amp; B</a>\n<p>C</p>D', 'A & B C D'],
    ['1861<div style="display: none;">date <b>QS</b></div><script>x()</script>!', '1861!'],
    ['a\x1b[31mb\x1b]0;title\x07c&#27;[2Jd\u202e', 'abcd'],
    ['3 < 5', '3 < 5'],
  ])('%j becomes %j', (html, text) => expect(plainText(html)).toBe(text));

  test('is always one short printable line', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.nat(0xa0).map((code) => `&#${code};${String.fromCharCode(code)}`),
    );
    fc.assert(
      fc.property(fc.array(piece, { size: 'medium' }), (pieces) => {
        expect(plainText(pieces.join(''))).toMatch(/^[^\p{Cc}\u2028\u2029]{0,300}$/u);
      }),
    );
  });
});
