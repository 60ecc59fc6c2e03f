import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';
import { DIGEST_CHALLENGE, passesDigest } from './digest.js';

interface Options {
  /** Refuses TCP with 461, as VLC does. */
  isUdpOnly?: boolean;
  /** Wants a Digest login as `me`. */
  password?: string;
  /** A red H.265 stream whose first key frame has already gone by. */
  joinsH265Late?: boolean;
  tls?: TlsOptions;
  /** An H.264 file to send instead. */
  clip?: string;
  onPlay?(): void;
}

const H264 = 'color=s=64x48:r=25:d=60,geq=20+N:128:128 -c:v libx264 -x264-params repeat-headers=1';
const H265 = 'color=0xc82828:s=64x64:r=25:d=60 -c:v libx265 -x265-params repeat-headers=1:keyint=25';
const H265_KEY_FRAMES = [19, 20];

/** Just enough RTSP to relay FFmpeg's live H.264, at 25 fps and one level brighter each frame. */
export async function openRtsp({ isUdpOnly, password, joinsH265Late, tls, clip, onPlay }: Options) {
  const description = `v=0\r\ns=test\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H26${joinsH265Late ? 5 : 4}/90000\r\n`;
  const packets = createSocket({ type: 'udp4', recvBufferSize: 1e6 });
  await new Promise<void>((resolve) => packets.bind(0, '127.0.0.1', resolve));
  const cleanUps: (() => unknown)[] = [];
  let clientPort = 0;

  function play(client: Socket) {
    const target = `rtp://127.0.0.1:${packets.address().port}?rtcpport=${packets.address().port}`;
    const input = clip
      ? ['-i', clip, '-c', 'copy', '-bsf', 'h264_mp4toannexb']
      : `-f lavfi -i ${joinsH265Late ? H265 : H264} -tune zerolatency -g 10`.split(' ');
    const encoder = spawn('ffmpeg', ['-re', ...input, '-f', 'rtp', target], { stdio: 'ignore' });
    onPlay?.();
    cleanUps.push(() => encoder.kill('SIGKILL'));
    let isLate = joinsH265Late;
    packets.on('message', (packet) => {
      const channel = packet[1] === 200 ? 1 : 0;
      if (isLate && channel === 0 && H265_KEY_FRAMES.includes(packet[12] >> 1)) isLate = false;
      else if (clientPort) packets.send(packet, clientPort + channel, '127.0.0.1');
      else client.write(Buffer.concat([Buffer.of(0x24, channel, packet.length >> 8, packet.length & 255), packet]));
    });
  }

  function answer(method: string, request: string, client: Socket) {
    if (password && !passesDigest(request, method, password))
      return ['401 Unauthorized', `${DIGEST_CHALLENGE}\r\n\r\n`];
    if (method === 'DESCRIBE')
      return ['200 OK', `Content-Type: application/sdp\r\nContent-Length: ${description.length}\r\n\r\n${description}`];
    if (method === 'PLAY') play(client);
    if (method !== 'SETUP') return ['200 OK', '\r\n'];
    clientPort = Number(/client_port=(\d+)/.exec(request)?.[1] ?? 0);
    if (isUdpOnly && !clientPort) return ['461 Unsupported transport', '\r\n'];
    const transport = clientPort
      ? `RTP/AVP;unicast;client_port=${clientPort}-${clientPort + 1}`
      : 'RTP/AVP/TCP;unicast;interleaved=0-1';
    return ['200 OK', `Session: 1\r\nTransport: ${transport}\r\n\r\n`];
  }

  function greet(client: Socket) {
    cleanUps.push(() => client.destroy());
    client
      .on('error', () => {})
      .on('data', (request) => {
        const [, method, sequence] = /^([A-Z_]+) [\s\S]*CSeq: (\d+)/.exec(request.toString()) ?? [];
        const [status, rest] = method ? answer(method, request.toString(), client) : [];
        if (status) client.write(`RTSP/1.0 ${status}\r\nCSeq: ${sequence}\r\n${rest}`);
      });
  }

  const server = tls ? createTlsServer(tls, greet) : createServer(greet);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  cleanUps.push(
    () => server.close(),
    () => packets.close(),
  );
  const stop = () => {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
  };
  const login = password ? `me:${password}@` : '';
  return { address: `rtsp${tls ? 's' : ''}://${login}127.0.0.1:${(server.address() as AddressInfo).port}/live`, stop };
}

export async function serveRtsp(options: Options = {}) {
  const server = await openRtsp(options);
  onTestFinished(server.stop);
  return server;
}
