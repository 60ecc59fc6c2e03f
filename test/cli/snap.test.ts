import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fakeRibbonCamera, fakeUsbCamera } from '../helpers/cameras/fakes.js';
import { describePhoto, exifOf } from '../helpers/cameras/photos.js';
import { halflight } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/files.js';

async function snap(args: string[], env = {}) {
  const path = join(scratchFolder(), 'photo.jpg');
  const { status, stderr } = await halflight(['snap', path, ...args], { env });
  return { path, stderr, photo: status === 0 ? await describePhoto(path) : `status ${status}` };
}

describe('snap', () => {
  it("takes a ribbon camera's whole sensor, unmirrored, and says when and with what", async () => {
    const { env } = await fakeRibbonCamera({ models: ['imx708'] });
    const { path, photo, stderr } = await snap(['--source', 'auto'], { ...env, TZ: 'Asia/Kathmandu' });
    expect([photo, stderr]).toEqual(['4608x2592, mark top left', '']);
    const [make, model, time] = exifOf(path).split('|');
    expect([make, model]).toEqual(['Raspberry Pi', 'imx708']);
    const takenAt = Date.parse(`${time.replace(':', '-').replace(':', '-').replace(' ', 'T')}+05:45`);
    expect(Math.abs(Date.now() - takenAt)).toBeLessThan(120_000);
  });

  it("takes a USB camera's largest picture once its exposure has settled", async () => {
    const { path, photo } = await snap(['--source', '42'], (await fakeUsbCamera()).env);
    expect(photo).toBe('1920x1080, mark top left');
    expect(exifOf(path)).toMatch(/^\|Stand-in Webcam\|20/);
  });

  it.each([
    [['--mirror'], '800x600, mark top right'],
    [['--rotate', '90'], '600x800, mark top right'],
    [['--rotate', '270', '--mirror'], '600x800, mark bottom right'],
  ])('keeps to --size, with %s', async (flags, expected) => {
    const { env } = await fakeRibbonCamera();
    expect((await snap(['--source', 'ribbon', '--size', '800x600', ...flags], env)).photo).toBe(expected);
  });

  it('turns any source, by quarters only', async () => {
    const source = join((await fakeRibbonCamera()).folder, 'scene.png');
    expect((await snap(['--source', source, '--rotate', '180'])).photo).toBe('640x480, mark bottom right');
    expect(await snap(['--source', source, '--rotate', '45'])).toMatchObject({
      photo: 'status 2',
      stderr: expect.stringContaining('--rotate must be 0, 90, 180 or 270'),
    });
  });

  it.each([
    ['small-memory', '2028x1520', 'A 4056x3040 photo failed. The camera ran out of memory. This one is 2028x1520.\n'],
    ['no-stills', '640x480', 'A 4056x3040 photo failed. The camera ran out of memory. This one is 640x480.\n'],
  ])('falls back on a Pi with %s, and says so', async (state, size, stderr) => {
    const { env } = await fakeRibbonCamera({ state, models: ['imx477'] });
    expect(await snap(['--source', 'ribbon'], env)).toMatchObject({ photo: `${size}, mark top left`, stderr });
  });

  it('falls back where USB cannot carry the largest picture', async () => {
    expect(await snap(['--source', '42'], (await fakeUsbCamera('narrow-bus')).env)).toMatchObject({
      photo: '1280x720, mark top left',
      stderr: expect.stringMatching(/^A 1920x1080 photo failed.* This one is 1280x720/),
    });
  });

  it('does without rpicam-still', async () => {
    const { env } = await fakeRibbonCamera({ models: ['ov5647'], programs: ['rpicam-vid'] });
    expect((await snap(['--source', 'ribbon'], env)).photo).toBe('2592x1944, mark top left');
  });

  it('gives up on a ribbon camera that keeps restarting', async () => {
    expect(await snap(['--source', 'ribbon'], (await fakeRibbonCamera({ state: 'stalled' })).env)).toMatchObject({
      photo: 'status 1',
      stderr: expect.stringContaining('stopped sending frames'),
    });
  });

  it('names a busy camera, and a file of controls from a newer release', async () => {
    const { env } = await fakeRibbonCamera({ state: 'busy' });
    const home = scratchFolder();
    writeFileSync(join(home, 'cameras.json'), '{"version": 2}');
    const { photo, stderr } = await snap(['--source', 'ribbon'], { ...env, HALFLIGHT_HOME: home });
    expect(photo).toBe('status 1');
    expect(stderr).toMatch(/cameras.json is from a newer Halflight.*\nhalflight: The ribbon camera is busy/);
  });
});
