import sharp from 'sharp';

export const PHOTO = { width: 4000, height: 3000 };

/** A JPEG that is strongest in one channel, by which it is known on the screen. Grain gives it a photo's weight. */
export async function makePhoto(path: string, channel: number): Promise<void> {
  const noise = (width: number, height: number, sigma: number): ReturnType<typeof sharp> =>
    sharp({
      create: { width, height, channels: 3, background: 'grey', noise: { type: 'gaussian', mean: 128, sigma } },
    });
  const shapes = await sharp(await noise(60, 45, 40).png().toBuffer())
    .resize(PHOTO)
    .raw()
    .toBuffer();
  const grain = await noise(PHOTO.width, PHOTO.height, 8).raw().toBuffer();
  const data = shapes.map((shape, at) => shape / 3 + grain[at] - 108 + (at % 3 === channel ? 120 : 0));
  await sharp(data, { raw: { ...PHOTO, channels: 3 } })
    .jpeg({ quality: 92 })
    .toFile(path);
}
