import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { temporaryPath } from '../../system/files.js';
import { areaOf } from '../../system/geometry.js';
import { findAbilities } from '../abilities.js';
import { Decoder } from '../reading/decoder.js';
import { fileInput } from '../reading/input.js';
import { type CodecOptions, HARDWARE_ENCODER } from './codecs.js';
import { Encoder } from './encoder.js';

const DEVICES = '/sys/class/video4linux';
const TRIAL = { frameCount: 5, patienceMs: 5000, luma: 126, level: 128, tolerance: 16 };

const verdicts = new LRUCache<string, Promise<boolean>>({ max: 16 });

/** A Pi 4 or earlier has `bcm2835-codec-encode`, and a Pi 5 nothing. FFmpeg lists the encoder on both. */
function hasEncodingDevice(devices: string): boolean {
  try {
    return readdirSync(devices).some((device) => /enc/i.test(readFileSync(join(devices, device, 'name'), 'utf8')));
  } catch {
    return false;
  }
}

/** Records a few grey frames and plays them back: the encoder can refuse a size, hang, or write a file that is green. */
async function passesTrial(extension: string, options: CodecOptions): Promise<boolean> {
  if (!(await findAbilities()).encoders.has(HARDWARE_ENCODER)) return false;
  const path = temporaryPath(tmpdir(), extension);
  const encoder = await Encoder.open(path, { ...options, isLive: true, usesHardware: true });
  const timer = setTimeout(() => void encoder.abort(), TRIAL.patienceMs);
  try {
    const grey = Buffer.alloc(areaOf(options) * 1.5, 128).fill(TRIAL.luma, 0, areaOf(options));
    for (let frame = 0; frame < TRIAL.frameCount; frame++) encoder.write(grey, frame / options.fps);
    await encoder.finish();
    const decoder = await Decoder.open(fileInput(path), { pixels: 'bgr24' });
    const frame = await decoder.read().finally(() => decoder.close());
    return frame?.data.every((value) => Math.abs(value - TRIAL.level) < TRIAL.tolerance) ?? false;
  } finally {
    clearTimeout(timer);
    rmSync(path, { force: true });
  }
}

/** Whether this machine's own H.264 encoder records this size into this kind of file. */
export function hardwareEncodes(extension: string, options: CodecOptions, devices = DEVICES): Promise<boolean> {
  if (!hasEncodingDevice(devices)) return Promise.resolve(false);
  const key = `${options.width}x${options.height}${extension}`;
  const verdict = verdicts.get(key) ?? passesTrial(extension, options).catch(() => false);
  verdicts.set(key, verdict);
  return verdict;
}
