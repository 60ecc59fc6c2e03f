import PQueue from 'p-queue';
import { withJpegMetadata } from '../image/metadata/jpeg-segments.js';
import { type PhotoFacts, photoExif } from '../image/metadata/photo-exif.js';
import { messageOf } from '../system/errors.js';
import { saveNewFile, timestamp } from '../system/files.js';
import { areaOf, formatSize, type Size } from '../system/geometry.js';
import { sizeOf } from '../vision/mats.js';
import { cv, type Mat } from '../vision/opencv.js';
import { allowTimeFor, develop } from './develop.js';
import type { Pipeline } from './pipeline.js';
import type { Look, SavedPhoto } from './protocol.js';
import type { SourcePlayer } from './source-player.js';
import type { Camera } from './sources/cameras/camera.js';
import { valuesFor } from './sources/cameras/preview.js';
import { Shoot } from './sources/cameras/shoot.js';

const JPEG_QUALITY = 95;
/** A key that is held down must not freeze the picture for long: this is about a minute of a ribbon camera's time. */
const MOST_WAITING = 20;

interface Photo extends Size {
  jpeg: Buffer;
  shortfall?: string;
}

/** One press of the shutter that waits for the camera. */
interface Order {
  look: Look;
  /** What was on the screen, in case no better comes. */
  standby: Photo;
  deliver(photo: Photo): void;
}

function encode(frame: Mat, facts: PhotoFacts): Photo {
  allowTimeFor(frame);
  const jpeg = cv.imencode('.jpg', frame, [cv.IMWRITE_JPEG_QUALITY, JPEG_QUALITY]);
  return { ...sizeOf(frame), jpeg: withJpegMetadata(jpeg, { exif: photoExif(facts) }) };
}

/** Saves photos. Every call gives a file: the camera's largest picture if it can, and else the frame of that moment. */
export class Capture {
  /** Photos are saved in turn, so that their names are in the order taken. */
  private readonly saving = new PQueue({ concurrency: 1 });
  private readonly orders: Order[] = [];
  private shoot?: Shoot;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly player: SourcePlayer,
  ) {}

  async savePhoto(folder: string, isInstant = false): Promise<SavedPhoto> {
    const { original, filtered, look } = this.pipeline;
    if (!original || !filtered) throw new Error('There is no picture to save.');
    const { camera } = this.player;
    const standby = encode(filtered, { ...camera?.info, takenAt: original.takenAt });
    const sizes = camera && !isInstant && !look.isPaused ? this.sizesWorthTaking(camera, sizeOf(original.frame)) : [];
    const coming = camera && sizes.length > 0 ? this.order(camera, sizes, look, standby) : standby;
    const stem = `photo-${timestamp()}`;
    const save = async (): Promise<SavedPhoto> => {
      const { jpeg, ...photo } = await coming;
      return { ...photo, path: await saveNewFile(folder, stem, '.jpg', jpeg) };
    };
    return this.saving.add(save, { throwOnTimeout: true });
  }

  /** Saves at once what still waits, at the size of the screen's frames. */
  async finish(): Promise<void> {
    const shortfall = 'There was no time for a full-size photo.';
    for (const { standby, deliver } of this.orders.splice(0)) deliver({ ...standby, shortfall });
    await Promise.all([this.shoot?.close(), this.saving.onIdle()]);
  }

  /** None where the frame in hand is as good as the camera can give. */
  private sizesWorthTaking(camera: Camera, inHand: Size): Size[] {
    const { request, isSettled } = this.player;
    const larger = request.size ? [] : camera.photoSizes.filter((size) => areaOf(size) > areaOf(inHand));
    return larger.length > 0 || isSettled ? larger : [inHand];
  }

  private async order(camera: Camera, sizes: Size[], look: Look, standby: Photo): Promise<Photo> {
    if (this.orders.length >= MOST_WAITING) return { ...standby, shortfall: `${MOST_WAITING} photos were waiting.` };
    return new Promise((deliver) => {
      this.orders.push({ look, standby, deliver });
      if (!this.shoot) void this.workThroughOrders(camera, sizes);
    });
  }

  private async workThroughOrders(camera: Camera, sizes: Size[]): Promise<void> {
    // An order can arrive while the camera is being given back.
    while (this.orders.length > 0) {
      const shoot = new Shoot(camera, sizes, valuesFor(camera, this.player.request));
      this.shoot = shoot;
      await this.player.lendCamera(async () => {
        while (this.orders.length > 0) {
          const [order] = this.orders;
          order.deliver(await this.take(shoot, camera, order));
          this.orders.shift();
        }
        await shoot.close();
      });
    }
    this.shoot = undefined;
  }

  private async take(shoot: Shoot, camera: Camera, { look, standby }: Order): Promise<Photo> {
    const frame = await shoot.take();
    const { shortfall } = shoot;
    if (!frame) return { ...standby, shortfall };
    const [size, facts] = [sizeOf(frame), { ...camera.info, takenAt: new Date() }];
    try {
      return { ...develop(frame, look, (photo) => encode(photo, facts)), shortfall };
    } catch (error) {
      return { ...standby, shortfall: `A ${formatSize(size)} photo could not be made: ${messageOf(error)}` };
    }
  }
}
