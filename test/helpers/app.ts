import { onTestFinished } from 'vitest';
import { scratchFolder } from './files.js';
import { PtyApp, type PtyOptions } from './pty.js';

export { KEYS, until } from './pty.js';

/** Starts the real program for one test, in a new HALFLIGHT_HOME unless `env` names one. */
export function startApp(args: string[], options: PtyOptions = {}) {
  const home = options.env?.HALFLIGHT_HOME ?? scratchFolder();
  // The demo by default, so that no test opens a camera that the machine happens to have.
  const env = { HALFLIGHT_HOME: home, HALFLIGHT_SOURCE: 'demo', ...options.env };
  const app = Object.assign(new PtyApp(args, { ...options, env }), { home });
  onTestFinished(() => app.stop());
  return app;
}
