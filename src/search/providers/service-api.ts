import type * as z from 'zod';
import { describeWait, rateLimited, SearchError } from '../errors.js';
import { retryAfterSeconds } from '../net/failures.js';
import type { HttpClient, Reply } from '../net/http-client.js';
import { plainText } from '../text.js';
import type { Page, SearchResult } from './types.js';

export const UNTITLED = 'Untitled';

export interface JsonReply extends Reply {
  /** Undefined where the body is not JSON. */
  json: unknown;
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}

/** What the web providers share: building a call, checking its reply, and the failures that mean the same everywhere. */
export class ServiceApi {
  private rest?: { untilMs: number; advice?: string };

  constructor(
    private readonly title: string,
    private readonly client: HttpClient,
    private readonly path: string,
  ) {}

  async call(
    parameters: Record<string, string | number | undefined>,
    signal: AbortSignal,
    how?: Parameters<HttpClient['ask']>[2],
  ): Promise<JsonReply> {
    const { untilMs = 0, advice } = this.rest ?? {};
    if (untilMs > Date.now()) throw rateLimited(this.title, (untilMs - Date.now()) / 1000, advice);
    const url = this.address();
    for (const [name, value] of Object.entries(parameters)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const reply = await this.client.ask(url, signal, how);
    return { ...reply, json: parseJson(reply.body) };
  }

  /** The body of a successful reply. Any other reply throws, with `detail` as the service's own explanation. */
  read<Value>(schema: z.ZodType<Value>, reply: JsonReply, detail?: string): Value {
    if (reply.status !== 200) throw this.failure(reply, detail);
    if (reply.json === undefined) throw this.changedFormat('it is not JSON');
    const parsed = schema.safeParse(reply.json);
    if (parsed.success) return parsed.data;
    throw this.changedFormat(`${plainText(parsed.error.issues[0].path.join('.')) || 'its body'} is missing or wrong`);
  }

  /** Skips the entries that cannot be used. If not one of them can even be read, the format has changed. */
  collect<Entry>(
    entries: unknown[],
    schema: z.ZodType<Entry>,
    toResult: (entry: Entry) => SearchResult | undefined,
  ): Pick<Page, 'results' | 'skipped'> {
    const readable = entries.flatMap((entry) => schema.safeParse(entry).data ?? []);
    if (entries.length > 0 && readable.length === 0) throw this.changedFormat('its results have no picture address');
    const results = readable.flatMap((entry) => toResult(entry) ?? []);
    return { results, skipped: entries.length - results.length };
  }

  /** Also holds back further calls until the wait is over. */
  rateLimit(reply: Reply, waitSeconds?: number, advice?: string): SearchError {
    const wait = waitSeconds ?? retryAfterSeconds(reply.headers['retry-after']);
    this.rest = { untilMs: Date.now() + 1000 * (wait ?? 0), advice };
    return rateLimited(this.title, wait, advice);
  }

  private failure(reply: Reply, detail?: string): SearchError {
    const { status, headers } = reply;
    if (status === 429) return this.rateLimit(reply);
    const answer = `HTTP ${status}${detail ? `: ${detail.replace(/\.$/, '')}` : ''}`;
    if (status >= 500) {
      const wait = retryAfterSeconds(headers['retry-after']);
      return new SearchError(
        'down',
        `${this.title} is down (${answer}). Try again ${wait ? `in ${describeWait(wait)}` : 'later'}.`,
      );
    }
    const advice = status === 404 ? ` Check the endpoint: nothing is at ${this.address().href}.` : '';
    return new SearchError('rejected', `${this.title} refused the search (${answer}).${advice}`);
  }

  private changedFormat(problem: string): SearchError {
    const advice = 'Check the endpoint; if it is right, the service has changed and Halflight needs an update.';
    return new SearchError('format', `The reply of ${this.title} has an unexpected format: ${problem}. ${advice}`);
  }

  /** People paste the base address, the whole address of the call, or anything between. */
  private address(): URL {
    const url = new URL(this.client.endpoint);
    const base = url.pathname.replace(/\/+$/, '');
    const steps = this.path.split(/(?=\/)/);
    const shared = steps.findLastIndex((_, index) => base.endsWith(steps.slice(0, index + 1).join('')));
    url.pathname = base.endsWith('.php') ? base : base + steps.slice(shared + 1).join('');
    return url;
  }
}
