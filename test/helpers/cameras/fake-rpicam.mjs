// Stands in for rpicam-vid, as its documentation and source describe it. The folder $FAKE_CAMERA steers it: it sends
// frame.jpg, and the file "state" may say absent, busy or stalled. Its arguments are written to "log".
import { readFileSync, writeFileSync } from 'node:fs';

const inFolder = (name) => `${process.env.FAKE_CAMERA}/${name}`;
const state = () => readFileSync(inFolder('state'), 'utf8');
const args = process.argv.slice(2);
const option = (name) => args[args.indexOf(name) + 1];

function die(message) {
  console.error(`ERROR: *** ${message} ***`);
  process.exit(255);
}

if (args.includes('--list-cameras')) {
  console.log(
    state() === 'absent'
      ? 'No cameras available!'
      : `Available cameras
-----------------
0 : imx219 [3280x2464 10-bit RGGB] (/base/soc/i2c0mux/i2c@1/imx219@10)
    Modes: 'SRGGB10_CSI2P' : 640x480 [206.65 fps - (1000, 752)/1280x960 crop]
                             1640x1232 [41.85 fps - (0, 0)/3280x2464 crop]
                             1920x1080 [47.57 fps - (680, 692)/1920x1080 crop]
                             3280x2464 [21.19 fps - (0, 0)/3280x2464 crop]`,
  );
} else {
  writeFileSync(inFolder('log'), args.join(' '));
  if (state() === 'absent') die('no cameras available');
  if (state() === 'busy') die('failed to acquire camera /base/soc/i2c0mux/i2c@1/imx219@10');
  // Not every line with ERROR in it is fatal.
  console.error('ERROR V4L2 v4l2_device.cpp:351 Unable to set controls: Device or resource busy');
  if (option('-t') !== '0') setTimeout(() => process.exit(0), 5000);
  process.stdout.on('error', () => process.exit(255));
  setInterval(
    () => {
      if (state() === 'stalled') return console.error('ERROR: Device timeout detected, attempting a restart!!!');
      if (option('--codec') === 'mjpeg' && option('-o') === '-')
        process.stdout.write(readFileSync(inFolder('frame.jpg')));
    },
    1000 / Number(option('--framerate')),
  );
}
