import type { Size } from '../../system/geometry.js';
import { atSize } from './at-size.js';
import { demoUntilCamera } from './auto.js';
import { openDemo } from './demo.js';
import { openFile } from './file.js';
import { openStream } from './network/stream.js';
import { isFifo, openFifo, openStandardInput } from './piped.js';
import { DEFAULT_FRAME_SIZE, type SourceRequest, STANDARD_INPUT } from './request.js';
import type { Source } from './source.js';

interface Order extends SourceRequest {
  demoSize: Size;
  mayUseDemo: boolean;
}

/** Every source that `findCamera` passes over, by how users write it. The first match is opened; the rest are files. */
const SOURCES: [pattern: RegExp, open: (order: Order) => Source | Promise<Source>][] = [
  [/^auto$/, ({ demoSize, mayUseDemo }) => demoUntilCamera(demoSize, mayUseDemo)],
  [/^demo$/, ({ demoSize }) => openDemo(demoSize)],
  [/^[a-z][a-z\d+.-]*:\/\//i, async ({ source, size, fps }) => atSize(await openStream(source, fps), size)],
  [STANDARD_INPUT, async ({ size, fps }) => atSize(await openStandardInput(fps), size)],
];

export async function openSource(request: SourceRequest, { mayUseDemo = true } = {}): Promise<Source> {
  const { source, size } = request;
  for (const [pattern, open] of SOURCES) {
    if (pattern.test(source)) return open({ ...request, demoSize: size ?? DEFAULT_FRAME_SIZE, mayUseDemo });
  }
  return atSize(await (isFifo(source) ? openFifo(source) : openFile(source, request.fps)), size);
}
