import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { buildConnector } from 'undici';
import { onTestFinished } from 'vitest';
import type { Transport } from '../../../src/search/net/routes.js';
import type { Provider } from '../../../src/search/providers/provider.js';
import { ResultWindow } from '../../../src/search/results/window.js';

export type Handler = (url: URL, response: ServerResponse, headers: IncomingHttpHeaders) => unknown;

export const never = new AbortController().signal;

/** A server on loopback that lasts for one test, and remembers what it was asked. */
export async function serve(handler: Handler, host = '127.0.0.1') {
  const requests: { url: URL; headers: IncomingHttpHeaders }[] = [];
  const server = createServer((request, response) => {
    const url = new URL(request.url ?? '', `http://${request.headers.host}`);
    requests.push({ url, headers: request.headers });
    handler(url, response, request.headers);
  });
  await new Promise<void>((resolve) => server.listen(0, host, resolve));
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  const { port } = server.address() as { port: number };
  return { origin: `http://${host}:${port}`, port, requests, close, server };
}

export function json(response: ServerResponse, body: unknown, status = 200, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
}

/** A network on which names come from a table, and every connection ends at `port` on loopback or nowhere. */
export function stubTransport(names: Record<string, string[]> = {}, port?: number, environment = {}) {
  const connected: string[] = [];
  const transport: Transport = {
    environment,
    async resolve(hostname) {
      if (!names[hostname]) throw Object.assign(new Error('not in the table'), { code: 'ENOTFOUND' });
      return names[hostname].map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
    },
    connect(addresses, _options, callback) {
      connected.push(...addresses.map(({ address }) => address));
      if (port) buildConnector({})({ protocol: 'http:', hostname: '127.0.0.1', port: String(port) }, callback);
      else callback(Object.assign(new Error('stubbed'), { code: 'ENETUNREACH' }), null);
    },
  };
  return { transport, connected };
}

/** Every result of a search, in order. No picture is fetched. */
export async function allResults(provider: Provider, query = 'cat') {
  const window = new ResultWindow((signal) => provider.search(query, signal));
  await window.at(Number.POSITIVE_INFINITY);
  return { results: Array.from({ length: window.length }, (_, index) => window.peek(index)), total: window.total };
}

export const range = (from: number, to: number) =>
  Array.from({ length: Math.max(0, to - from + 1) }, (_, n) => from + n);

/** Refuses as Django REST framework does for Openverse, from the first request that `applies` until the wait is over. */
export function throttled(seconds: number, applies: (url: URL) => boolean) {
  let untilMs: number | undefined;
  const refused: string[] = [];
  const intercept: Handler = (url, response) => {
    if (!applies(url)) return false;
    untilMs ??= performance.now() + 1000 * seconds;
    const left = Math.ceil((untilMs - performance.now()) / 1000);
    if (left <= 0) return false;
    refused.push(url.pathname);
    json(response, { detail: `Request was throttled. Expected available in ${left} seconds.` }, 429, {
      'retry-after': left,
    });
    return true;
  };
  return { intercept, refused };
}
