import { type Handler, json } from './servers.js';

/** Whether each engine has safe search, as an instance's /config gives it. */
const ENGINES = { 'bing images': true, 'duckduckgo images': true, deviantart: false, pinterest: false, lucide: false };

export const FLASK_403 =
  '<title>403 Forbidden</title><h1>Forbidden</h1><p>You don&#39;t have the permission to access the requested resource.</p>';

/**
 * An instance with its limiter on, after searx/limiter.py and searx/botdetection/: /search needs Accept to cover
 * text/html, a compression and a language, and takes four requests for JSON an hour. No refusal has a Retry-After.
 */
export function limitedSearxng(search: Handler): Handler {
  let apiCount = 0;
  return (url, response, headers) => {
    if (url.pathname === '/config') {
      return json(response, { engines: Object.entries(ENGINES).map(([name, safesearch]) => ({ name, safesearch })) });
    }
    const isBot =
      !/text\/html|text\/\*|\*\/\*/.test(headers.accept ?? '') ||
      !/gzip|deflate/.test(headers['accept-encoding'] ?? '') ||
      !headers['accept-language']?.trim();
    if (isBot || ++apiCount > 4) return response.writeHead(429).end('Too Many Requests');
    return search(url, response, headers);
  };
}

export const hit = (name: string, ...engines: string[]) => ({
  ...{ title: name, img_src: `https://pictures.test/${name}.jpg`, template: 'images.html' },
  ...{ engine: engines[0], engines },
});
