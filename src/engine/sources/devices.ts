import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../setup/toolchain.js';
import type { Size } from '../../system/geometry.js';

/** A Pi's sensor receivers, codecs and image processors: they open like cameras, and never give a frame. */
const NOT_CAMERAS = /unicam|rp1-cfe|pispbe|bcm2835-(codec|isp)|rpivid|rpi-hevc/i;
const LISTING_TIMEOUT_MS = 8000;

export interface UsbCamera {
  path: string;
  name: string;
}

export interface SensorMode extends Size {
  fps: number;
  /** The sensor pixels that the mode sees; small modes see only the middle. */
  viewPixels: number;
}

export interface RibbonCamera {
  index: number;
  model: string;
  modes: SensorMode[];
}

export interface RibbonListing {
  program: string;
  cameras: RibbonCamera[];
}

function orElse<Value>(fallback: Value, read: () => Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}

export function listUsbCameras(root = '/'): UsbCamera[] {
  const describe = (node: string, field: string): string =>
    orElse('', () => readFileSync(join(root, 'sys/class/video4linux', node, field), 'utf8').trim());
  return (
    orElse([], () => readdirSync(join(root, 'dev')))
      .filter((node) => /^video\d+$/.test(node))
      .sort((first, second) => first.length - second.length || first.localeCompare(second))
      // A camera's further nodes carry only metadata.
      .filter((node) => !NOT_CAMERAS.test(describe(node, 'name')) && Number(describe(node, 'index')) === 0)
      .map((node) => ({ path: join(root, 'dev', node), name: describe(node, 'name') }))
  );
}

export function parseCameraListing(listing: string): RibbonCamera[] {
  const cameras: RibbonCamera[] = [];
  for (const line of listing.split('\n')) {
    const camera = /^\s*(\d+) : (\S+) \[/.exec(line);
    const mode = /(\d+)x(\d+) \[([\d.]+) fps - \(\d+, \d+\)\/(\d+)x(\d+) crop\]/.exec(line)?.slice(1).map(Number);
    if (camera) cameras.push({ index: Number(camera[1]), model: camera[2], modes: [] });
    else if (mode)
      cameras.at(-1)?.modes.push({ width: mode[0], height: mode[1], fps: mode[2], viewPixels: mode[3] * mode[4] });
  }
  return cameras;
}

/** Undefined where neither of the Pi's camera programs is installed. */
export async function listRibbonCameras(): Promise<RibbonListing | undefined> {
  const program = findProgram('rpicam-vid') ?? findProgram('libcamera-vid');
  if (!program) return undefined;
  const listing = await new Promise<string>((resolve) => {
    const options = { timeout: LISTING_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    execFile(program, ['--list-cameras'], options, (_error, stdout, stderr) => resolve(`${stdout}\n${stderr}`));
  });
  return { program, cameras: parseCameraListing(listing) };
}
