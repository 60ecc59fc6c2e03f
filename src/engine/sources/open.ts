import type { Size } from '../../system/geometry.js';
import { fitWithin } from '../../system/geometry.js';
import { resized, withMats } from '../../vision/mats.js';
import { cv, type Mat } from '../../vision/opencv.js';
import { DEFAULT_FRAME_SIZE } from '../../vision/size.js';
import { openDemo } from './demo.js';
import { listRibbonCameras, listUsbCameras } from './devices.js';
import { openFile } from './file.js';
import type { SourceRequest } from './request.js';
import { openRibbonCamera } from './ribbon.js';
import { type Source, SourceError } from './source.js';
import { openStream } from './stream.js';
import { openUsbCamera } from './usb.js';

const CAMERA_CHECK_MS = 2000;

/** Scales to cover `size` and trims the overhang, as a camera does when asked for another shape. */
function cover(frame: Mat, size: Size): Mat {
  return withMats((keep) => {
    const { width, height } = fitWithin(size, { width: keep(frame).cols, height: frame.rows });
    const middle = keep(
      frame.getRegion(new cv.Rect((frame.cols - width) >> 1, (frame.rows - height) >> 1, width, height)),
    );
    return resized(middle, size.width, size.height, width > size.width ? cv.INTER_AREA : cv.INTER_CUBIC);
  });
}

function atSize(source: Source, size: Size | undefined): Source {
  if (!size) return source;
  const next = async (notBefore: number): Promise<Mat | undefined> => {
    const frame = await source.next(notBefore);
    return frame && (frame.cols !== size.width || frame.rows !== size.height) ? cover(frame, size) : frame;
  };
  return { ...source, next };
}

/** The demo, which gives way when a USB camera is plugged in. */
function demoUntilCamera(size: Size): Source {
  const demo = openDemo(size);
  let checkedAt = performance.now();
  return {
    ...demo,
    note: 'No camera found, so this is the demo. Try `halflight doctor`.',
    next(notBefore) {
      if (notBefore - checkedAt > CAMERA_CHECK_MS) {
        checkedAt = notBefore;
        if (listUsbCameras().length > 0) throw new SourceError('A camera was plugged in.', 'Opening it.');
      }
      return demo.next(notBefore);
    },
  };
}

async function openBestCamera(size: Size, fps: number, mayUseDemo: boolean): Promise<Source> {
  const ribbon = await listRibbonCameras();
  if (ribbon?.cameras.length) return openRibbonCamera(ribbon.cameras[0].index, size, fps, ribbon);
  const [usb] = listUsbCameras();
  if (usb) return openUsbCamera(usb.path, size, fps);
  if (mayUseDemo) return demoUntilCamera(size);
  throw new SourceError('No camera is connected.', 'Plug one in, or run `halflight doctor`.');
}

export async function openSource({ source, size, fps }: SourceRequest, { mayUseDemo = true } = {}): Promise<Source> {
  const cameraSize = size ?? DEFAULT_FRAME_SIZE;
  const ribbon = /^(?:ribbon|rpicam|libcamera)(?::(\d{1,2}))?$/.exec(source);
  if (source === 'auto') return openBestCamera(cameraSize, fps, mayUseDemo);
  if (source === 'demo') return openDemo(cameraSize);
  if (ribbon) return openRibbonCamera(Number(ribbon[1] ?? 0), cameraSize, fps, await listRibbonCameras());
  if (/^\d{1,3}$/.test(source)) return openUsbCamera(`/dev/video${Number(source)}`, cameraSize, fps);
  if (/^\/dev\/(video\d+$|v4l\/)/.test(source)) return openUsbCamera(source, cameraSize, fps);
  return atSize(await (/^[a-z][a-z\d+.-]*:\/\//i.test(source) ? openStream(source) : openFile(source)), size);
}
