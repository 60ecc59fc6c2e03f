// Stands in for rpicam-vid and rpicam-still (the first argument says which), as their source describes them.
// The folder $FAKE_CAMERA steers it: "models" names the sensors, scene.png is what they see, and "state" may say absent,
// busy, stalled, small-memory or no-stills. Each run that takes the camera adds a line of JSON to "log".
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { listSensor, SENSORS, selectMode } from './sensors.mjs';

const SWITCHES = ['-n', '--flush', '--list-cameras'];
const SHARED = '-t -o -q --camera --width --height --mode --framerate --ev --awb --autofocus-mode --lens-position';
const LIGHTS = 'auto normal incandescent tungsten fluorescent indoor daylight cloudy custom';
const SETTLING_MS = 400;
const SMALL_MEMORY_BYTES = 24e6;
/** The scene is half a metre away. */
const SHARP_AT_DIOPTRES = 2;

const inFolder = (name) => `${process.env.FAKE_CAMERA}/${name}`;
const read = (name) => (existsSync(inFolder(name)) ? readFileSync(inFolder(name), 'utf8') : '');
const [program, ...args] = process.argv.slice(2);
const isVideo = program === 'vid';
const models = read('state') === 'absent' ? [] : read('models').split(' ');

function die(message) {
  console.error(`ERROR: *** ${message} ***`);
  process.exit(255);
}

const reportStall = () => console.error('ERROR: Device timeout detected, attempting a restart!!!');

function parseOptions() {
  const options = {};
  for (let at = 0; at < args.length; at++) {
    const name = args[at];
    const takesValue = SHARED.split(' ').includes(name) || (isVideo && name === '--codec');
    if (!takesValue && !SWITCHES.includes(name)) die(`unrecognised option '${name}'`);
    options[name.replace(/^-+/, '')] = takesValue ? args[++at] : true;
  }
  if (options.awb && !LIGHTS.split(' ').includes(options.awb)) die(`Invalid AWB mode: ${options.awb}`);
  return options;
}

function isHeld(index) {
  const holder = read(`holder-${index}`);
  const isAlive = holder && existsSync(`/proc/${holder}`) && !/\) Z/.test(readFileSync(`/proc/${holder}/stat`, 'utf8'));
  return read('state') === 'busy' || Boolean(isAlive);
}

/** The image processor trims the mode's view to the shape that was asked for. */
async function expose({ crop: [x, y, across, down] }, sensor, size, options, isSettled) {
  const { default: sharp } = await import('sharp');
  const scene = await sharp(inFolder('scene.png')).metadata();
  const scale = Math.min(across / size.width, down / size.height);
  const [width, height] = [size.width * scale, size.height * scale];
  const [toX, toY] = [scene.width / sensor.width, scene.height / sensor.height];
  const view = {
    left: Math.floor((x + (across - width) / 2) * toX),
    top: Math.floor((y + (down - height) / 2) * toY),
    width: Math.floor(width * toX),
    height: Math.floor(height * toY),
  };
  const blur = Math.abs((options['lens-position'] ?? SHARP_AT_DIOPTRES) - SHARP_AT_DIOPTRES);
  const picture = sharp(inFolder('scene.png'))
    .extract(view)
    .resize(size.width, size.height, { fit: 'fill', kernel: 'nearest' })
    .linear(2 ** (options.ev ?? 0) * (isSettled ? 1 : 0.3));
  return (blur > 0.3 ? picture.blur(blur) : picture).jpeg({ optimiseCoding: false }).toBuffer();
}

async function run(options) {
  const index = Number(options.camera ?? 0);
  const model = models[index];
  if (!model) die(models.length === 0 ? 'no cameras available' : 'selected camera is not available');
  if (isHeld(index)) die(`failed to acquire camera /base/soc/i2c0mux/i2c@${index}/${model}@1a`);
  writeFileSync(inFolder(`holder-${index}`), String(process.pid));
  const sensor = SENSORS[model].at(-1);
  const usual = isVideo ? { width: 640, height: 480 } : sensor;
  const size = { width: Number(options.width ?? usual.width), height: Number(options.height ?? usual.height) };
  const [width = size.width, height = size.height, depth = 12] = options.mode?.split(':', 3).map(Number) ?? [];
  const mode = selectMode(model, { width, height, depth, fps: options.framerate });
  appendFileSync(
    inFolder('log'),
    `${JSON.stringify({ program, ...options, chosen: `${mode.width}x${mode.height}` })}\n`,
  );
  if (size.width % 2 || size.height % 2) die('both width and height must be even');
  const bytes = 1.5 * (size.width * size.height + mode.width * mode.height);
  if ((read('state') === 'small-memory' && bytes > SMALL_MEMORY_BYTES) || (read('state') === 'no-stills' && !isVideo))
    die('failed to allocate capture buffers for stream');
  // Not every line with ERROR in it is fatal.
  console.error('ERROR V4L2 v4l2_device.cpp:351 Unable to set controls: Device or resource busy');
  const send = (jpeg) => options.o === '-' && (!isVideo || options.codec === 'mjpeg') && process.stdout.write(jpeg);
  const timeoutMs = Number(options.t ?? 5000) || Number.POSITIVE_INFINITY;
  while (read('state') === 'stalled' && !isVideo) await sleep(100).then(reportStall);
  // The wait is cut short, so that tests need not sit through it.
  if (!isVideo) return send(await expose(mode, sensor, size, options, timeoutMs > SETTLING_MS));
  const [dark, settled] = await Promise.all([false, true].map((state) => expose(mode, sensor, size, options, state)));
  // Letting go of the camera takes a moment.
  process.on('SIGINT', () => setTimeout(() => process.exit(0), 100));
  for (const startedAt = Date.now(); Date.now() - startedAt < timeoutMs; ) {
    await sleep(1000 / Math.min(mode.fps, options.framerate ?? 30));
    if (read('state') === 'stalled') reportStall();
    else send(Date.now() - startedAt < SETTLING_MS ? dark : settled);
  }
}

process.stdout.on('error', () => process.exit(255));
const options = parseOptions();
if (!options['list-cameras']) await run(options);
else if (models.length === 0) console.log('No cameras available!');
else {
  const entries = models.map((model, index) => listSensor(model, index, isHeld(index)));
  console.log(`Available cameras\n-----------------\n${entries.join('\n')}`);
}
