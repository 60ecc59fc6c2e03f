import type { Size } from '../../system/geometry.js';
import { atSize } from './at-size.js';
import { openBestCamera } from './auto.js';
import { openDemo } from './demo.js';
import { listRibbonCameras } from './devices.js';
import { openFile } from './file.js';
import { DEFAULT_FRAME_SIZE, type SourceRequest } from './request.js';
import { openRibbonCamera } from './ribbon.js';
import type { Source } from './source.js';
import { openStream } from './stream.js';
import { openUsbCamera } from './usb.js';

interface Order extends SourceRequest {
  /** What the first group of the row's pattern matched. */
  number: number;
  cameraSize: Size;
  mayUseDemo: boolean;
}

/** Every kind of source, by how users write it. The first that matches is opened, and whatever is left is a file. */
const SOURCES: [pattern: RegExp, open: (order: Order) => Source | Promise<Source>][] = [
  [/^auto$/, ({ cameraSize, fps, mayUseDemo }) => openBestCamera(cameraSize, fps, mayUseDemo)],
  [/^demo$/, ({ cameraSize }) => openDemo(cameraSize)],
  [
    /^(?:ribbon|rpicam|libcamera)(?::(\d{1,2}))?$/,
    async ({ number, cameraSize, fps }) => openRibbonCamera(number, cameraSize, fps, await listRibbonCameras()),
  ],
  [/^(\d{1,3})$/, ({ number, cameraSize, fps }) => openUsbCamera(`/dev/video${number}`, cameraSize, fps)],
  [/^\/dev\/(?:video\d+$|v4l\/)/, ({ source, cameraSize, fps }) => openUsbCamera(source, cameraSize, fps)],
  [/^[a-z][a-z\d+.-]*:\/\//i, async ({ source, size }) => atSize(await openStream(source), size)],
];

export async function openSource(request: SourceRequest, { mayUseDemo = true } = {}): Promise<Source> {
  const { source, size } = request;
  for (const [pattern, open] of SOURCES) {
    const match = pattern.exec(source);
    if (match)
      return open({ ...request, number: Number(match[1] ?? 0), cameraSize: size ?? DEFAULT_FRAME_SIZE, mayUseDemo });
  }
  return atSize(await openFile(source), size);
}
