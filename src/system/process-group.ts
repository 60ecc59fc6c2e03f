import type { ChildProcess } from 'node:child_process';

/** Ends a child that was started `detached`, and all that it started. One that has gone already is no fault. */
export function killGroup(child: ChildProcess): void {
  try {
    if (child.pid) process.kill(-child.pid, 'SIGKILL');
  } catch {}
}
