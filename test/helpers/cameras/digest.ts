import { createHash } from 'node:crypto';

export const DIGEST_CHALLENGE = 'WWW-Authenticate: Digest realm="camera, front", nonce="n0", qop="auth"';

/** Checks a request's login as `me`, by section 3.4.1 of RFC 7616. */
export function passesDigest(request: string, method: string, password: string, algorithm = 'md5') {
  const field = (name: string) => new RegExp(`[ ,]${name}="?([^",\\r]*)`).exec(request)?.[1];
  const hash = (text: string) => createHash(algorithm).update(text).digest('hex');
  const [secret, target] = [hash(`me:camera, front:${password}`), hash(`${method}:${field('uri')}`)];
  return field('response') === hash(`${secret}:n0:${field('nc')}:${field('cnonce')}:auth:${target}`);
}
