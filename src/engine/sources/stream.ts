import { get as httpGet, type IncomingMessage } from 'node:http';
import { errorCode, messageOf } from '../../system/errors.js';
import { expectPause } from '../../system/service/host.js';
import { cv } from '../../vision/opencv.js';
import { JpegFeed } from './jpeg-feed.js';
import { LiveCapture, tryCapture } from './live-capture.js';
import { type Source, SourceError } from './source.js';

const CONNECT_MS = 8000;
const MOST_REDIRECTS = 3;
const ADVICE = 'Check the address, and that the camera is on.';
/** Times are in microseconds. TCP, since lost UDP packets smear the picture; short probing, since it becomes lag. */
const FFMPEG_OPTIONS = 'rtsp_transport;tcp|timeout;3000000|analyzeduration;1000000';
const NETWORK_CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ENOTFOUND: 'there is no such host',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'the host cannot be reached',
};

/** Without the user name, password and query, which may hold secrets. */
const nameOf = (url: URL): string => `${url.protocol}//${url.host}${url.pathname}`;

async function connect(url: URL, redirectCount = 0): Promise<IncomingMessage> {
  const get = url.protocol === 'https:' ? (await import('node:https')).get : httpGet;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const request = get(url, { agent: false }, resolve).on('error', reject);
    const timer = setTimeout(() => request.destroy(new Error('it did not answer')), CONNECT_MS);
    request.once('response', () => clearTimeout(timer)).once('close', () => clearTimeout(timer));
  });
  const { statusCode, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (headers.location && redirectCount < MOST_REDIRECTS)
    return connect(new URL(headers.location, url), redirectCount + 1);
  throw new Error(
    statusCode === 401 ? 'it wants a login, as in http://user:password@host/' : `it answered ${statusCode}`,
  );
}

function readMjpeg(name: string, response: IncomingMessage): Source {
  const feed = new JpegFeed(new SourceError(`${name} stopped sending frames.`, ADVICE));
  const ended = (): void => feed.fail(new SourceError(`The stream from ${name} ended.`, ADVICE));
  response
    .on('data', (chunk: Buffer) => feed.push(chunk))
    .on('error', ended)
    .on('close', ended);
  return { name, isCamera: false, next: (notBefore) => feed.next(notBefore), close: () => void response.destroy() };
}

function readWithFfmpeg(url: URL): Source {
  const name = nameOf(url);
  process.env.OPENCV_FFMPEG_CAPTURE_OPTIONS ??= FFMPEG_OPTIONS;
  expectPause(2 * CONNECT_MS);
  const capture = tryCapture(url.href, cv.CAP_FFMPEG);
  if (!capture) throw new SourceError(`No video came from ${name}.`, ADVICE);
  const live = new LiveCapture(capture);
  return {
    name,
    isCamera: false,
    async next(notBefore) {
      const frame = await live.next(notBefore);
      if (!frame) throw new SourceError(`The stream from ${name} ended.`, ADVICE);
      return frame;
    },
    close: () => live.close(),
  };
}

/** MJPEG over HTTP is read here, where skipped frames cost nothing; any other stream goes to FFmpeg. */
export async function openStream(address: string): Promise<Source> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^(rtsps?|https?):$/.test(url.protocol)) {
    throw new SourceError('That is not a stream address.', 'Use rtsp://HOST/PATH or http://HOST/PATH.');
  }
  if (url.protocol.startsWith('rtsp')) return readWithFfmpeg(url);
  const response = await connect(url).catch((error: unknown) => {
    throw new SourceError(
      `Cannot read ${nameOf(url)}: ${NETWORK_CAUSES[errorCode(error) ?? ''] ?? messageOf(error)}.`,
      ADVICE,
    );
  });
  const type = response.headers['content-type'] ?? '';
  if (/multipart|m(otion-)?jpe?g/i.test(type)) return readMjpeg(nameOf(url), response);
  response.destroy();
  if (/html/i.test(type))
    throw new SourceError(`${nameOf(url)} is a web page.`, 'Use the address of the stream inside it.');
  return readWithFfmpeg(url);
}
