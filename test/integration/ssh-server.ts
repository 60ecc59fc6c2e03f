import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ensureDebianPackages } from '../../src/setup/apt.js';
import { scratchFolder } from '../helpers/files.js';
import { until } from '../helpers/pty.js';
import { Throttle } from '../helpers/throttle.js';

async function listen(server: Server) {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return (server.address() as AddressInfo).port;
}

/** Debian's sshd on loopback, with throw-away keys and none of the machine's own configuration. */
export async function startSshServer() {
  await ensureDebianPackages(['openssh-server', 'openssh-client'], 'The SSH tests');
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });
  const folder = scratchFolder();
  const [hostKey, userKey, config] = ['host', 'user', 'config'].map((name) => join(folder, name));
  for (const key of [hostKey, userKey]) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
  const placeholder = createServer();
  const port = await listen(placeholder);
  await new Promise((resolve) => placeholder.close(resolve));
  const lines = [`ListenAddress 127.0.0.1:${port}`, `HostKey ${hostKey}`, `AuthorizedKeysFile ${userKey}.pub`];
  writeFileSync(
    config,
    [...lines, 'PidFile none', 'StrictModes no', 'UsePAM no', 'AuthenticationMethods publickey'].join('\n'),
  );

  const daemon = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', config]);
  let log = '';
  daemon.stderr.on('data', (text) => {
    log += text;
  });
  await until(
    () => log.includes('listening'),
    () => `sshd, which said: ${log}`,
  );

  /** A slow way to the server, for one test, with the arguments that make `ssh` take it. */
  async function relay(kbit: number, roundTripMs: number) {
    const [down, up] = [new Throttle(kbit, roundTripMs / 2), new Throttle(0, roundTripMs / 2)];
    const sockets: Socket[] = [];
    const server = createServer({ noDelay: true }, (near) => {
      const far = connect({ port, host: '127.0.0.1', noDelay: true });
      sockets.push(near, far);
      near.on('error', () => {}).on('data', (data) => up.carry(data, (bytes) => far.write(bytes)));
      far.on('error', () => {}).on('data', (data) => down.carry(data, (bytes) => near.write(bytes)));
    });
    const cut = () => {
      for (const socket of sockets) socket.destroy();
      for (const throttle of [down, up]) throttle.close();
      server.close();
    };
    onTestFinished(cut);
    const options = [
      'IdentitiesOnly=yes',
      'StrictHostKeyChecking=no',
      'UserKnownHostsFile=/dev/null',
      'LogLevel=ERROR',
    ];
    const args = [
      '-t',
      '-F',
      '/dev/null',
      '-i',
      userKey,
      '-p',
      String(await listen(server)),
      ...options.flatMap((option) => ['-o', option]),
    ];
    return { args: [...args, '127.0.0.1'], down, cut };
  }

  return { pid: daemon.pid as number, relay, stop: () => daemon.kill() };
}
