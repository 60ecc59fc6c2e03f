import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

const DESCRIPTION =
  'v=0\r\ns=test\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=fmtp:96 packetization-mode=1\r\n';
const ANSWERS: Record<string, string> = {
  DESCRIBE: `Content-Type: application/sdp\r\nContent-Length: ${DESCRIPTION.length}\r\n\r\n${DESCRIPTION}`,
  SETUP: 'Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n',
};

/** Just enough RTSP to relay FFmpeg's live H.264, at 25 fps and one level brighter each frame. */
export async function serveRtsp() {
  const packets = createSocket('udp4');
  await new Promise<void>((resolve) => packets.bind(0, '127.0.0.1', resolve));
  const cleanUps: (() => unknown)[] = [];

  function play(client: Socket) {
    const target = `rtp://127.0.0.1:${packets.address().port}?rtcpport=${packets.address().port}`;
    const source = ['-re', '-f', 'lavfi', '-i', 'color=s=64x48:r=25:d=60,geq=20+N:128:128'];
    const encoder = spawn(
      'ffmpeg',
      [...source, ...'-c:v libx264 -tune zerolatency -g 10 -x264-params repeat-headers=1 -f rtp'.split(' '), target],
      { stdio: 'ignore' },
    );
    cleanUps.push(() => encoder.kill('SIGKILL'));
    packets.on('message', (packet) => {
      const channel = packet[1] === 200 ? 1 : 0;
      client.write(Buffer.concat([Buffer.of(0x24, channel, packet.length >> 8, packet.length & 255), packet]));
    });
  }

  const server = createServer((client) => {
    cleanUps.push(() => client.destroy());
    client
      .on('error', () => {})
      .on('data', (request) => {
        const [, method, sequence] = /^([A-Z_]+) [\s\S]*CSeq: (\d+)/.exec(request.toString()) ?? [];
        if (method) client.write(`RTSP/1.0 200 OK\r\nCSeq: ${sequence}\r\n${ANSWERS[method] ?? '\r\n'}`);
        if (method === 'PLAY') play(client);
      });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  cleanUps.push(
    () => server.close(),
    () => packets.close(),
  );
  const stop = () => {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
  };
  onTestFinished(stop);
  return { address: `rtsp://127.0.0.1:${(server.address() as AddressInfo).port}/live`, stop };
}
