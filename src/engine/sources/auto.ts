import type { Size } from '../../system/geometry.js';
import { openDemo } from './demo.js';
import { listRibbonCameras, listUsbCameras } from './devices.js';
import { openRibbonCamera } from './ribbon.js';
import { type Source, SourceError } from './source.js';
import { openUsbCamera } from './usb.js';

const CAMERA_CHECK_MS = 2000;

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

export async function openBestCamera(size: Size, fps: number, mayUseDemo: boolean): Promise<Source> {
  const ribbon = await listRibbonCameras();
  if (ribbon?.cameras.length) return openRibbonCamera(ribbon.cameras[0].index, size, fps, ribbon);
  const [usb] = listUsbCameras();
  if (usb) return openUsbCamera(usb.path, size, fps);
  if (mayUseDemo) return demoUntilCamera(size);
  throw new SourceError('No camera is connected.', 'Plug one in, or run `halflight doctor`.');
}
