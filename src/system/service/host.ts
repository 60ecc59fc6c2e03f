import { type Emit, HEARTBEAT_FLAG, type Methods, type Reply, type Request } from './protocol.js';
import { packError } from './travelling-errors.js';

let unsentCount = 0;

function send(reply: Reply): void {
  if (!process.connected) return;
  unsentCount++;
  process.send?.(reply, undefined, undefined, () => unsentCount--);
}

/** Whether the client has stopped reading. Events that a newer one replaces should then be dropped. */
export function isClientBehind(): boolean {
  return unsentCount > 2;
}

/** Tells the client that the next synchronous call may rightly take this long. */
export function expectPause(graceMs: number): void {
  send({ kind: 'heartbeat', graceMs });
}

export function emitter<Events>(): Emit<Events> {
  return (name, payload) => send({ kind: 'event', name, payload });
}

/**
 * Makes this process a service: each `NAME.service.ts` calls it once, and `new Service('NAME')` reaches the methods.
 * The process ends when its client does, after `cleanUp`.
 */
export function serve<Api extends Methods<Api>>(api: Api, cleanUp?: () => unknown): void {
  process.on('message', async ({ id, method, args }: Request) => {
    try {
      send({ kind: 'result', id, value: await api[method as keyof Api](...(args as never[])) });
    } catch (error) {
      send({ kind: 'failure', id, error: packError(error) });
    }
  });
  const stop = async (): Promise<void> => {
    try {
      await cleanUp?.();
    } finally {
      process.exit(0);
    }
  };
  process.once('disconnect', stop).once('SIGTERM', stop);
  if (!process.connected) void stop();
  const heartbeat = process.argv.find((argument) => argument.startsWith(HEARTBEAT_FLAG));
  if (heartbeat) {
    send({ kind: 'heartbeat' });
    setInterval(() => send({ kind: 'heartbeat' }), Number(heartbeat.slice(HEARTBEAT_FLAG.length)));
  }
}
