export type FailureKind =
  /** The host was not reached at all. */
  | 'offline'
  /** The service was reached, and is failing or too slow. */
  | 'down'
  | 'rate-limit'
  | 'bad-key'
  /** The reply does not follow the service's contract. */
  | 'format'
  /** The service turned the request down. */
  | 'rejected'
  /** One of our own limits or guards stopped the request. */
  | 'blocked'
  /** A setting is missing or wrong. */
  | 'setup';

/** A failure whose message is written for the user. */
export class SearchError extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
  }
}

export function describeWait(seconds: number): string {
  const [amount, unit] =
    seconds < 120
      ? [seconds, 'second']
      : seconds < 7200
        ? [seconds / 60, 'minute']
        : seconds < 172_800
          ? [seconds / 3600, 'hour']
          : [seconds / 86_400, 'day'];
  const whole = Math.max(1, Math.ceil(amount));
  return `${whole} ${unit}${whole === 1 ? '' : 's'}`;
}

export function rateLimited(service: string, waitSeconds: number | undefined, advice = ''): SearchError {
  const when = waitSeconds === undefined ? 'later' : `in ${describeWait(waitSeconds)}`;
  return new SearchError('rate-limit', `The rate limit of ${service} is reached. Try again ${when}. ${advice}`.trim());
}
