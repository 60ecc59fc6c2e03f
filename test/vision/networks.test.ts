import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/system/paths.js';
import { POOLED_LENGTH } from '../../src/vision/networks/graphs.js';
import { expressionNetwork, landmarkNetwork, newDetectorNetwork } from '../../src/vision/networks/network.js';
import { cv } from '../../src/vision/opencv.js';
import { drawnFace } from '../helpers/faces.js';

const PACKAGE = packagePath('node_modules/@vladmandic/face-api');

/** The package's browser bundle holds TensorFlow.js, and runs under Node once it is given Node's `util`. */
async function loadFaceApi() {
  const source = readFileSync(`${PACKAGE}/dist/face-api.js`, 'utf8').replace(
    /this\.util=\w+\(\)/,
    'this.util=require("util")',
  );
  const faceApi = new Function('require', `${source};return faceapi`)(createRequire(import.meta.url));
  faceApi.tf.enableProdMode();
  await faceApi.tf.setBackend('cpu');
  return faceApi;
}

const faceApi = await loadFaceApi();

describe("the networks in OpenCV give face-api's own outputs", () => {
  async function inputs(side: number) {
    const picture = cv.imdecode(await drawnFace('happy', 1)).resize(side, side);
    const pixels = new Float32Array(picture.cvtColor(cv.COLOR_BGR2RGB).getData());
    return { picture, input: new faceApi.NetInput([faceApi.tf.tensor3d(pixels, [side, side, 3])]) };
  }

  function expectSame(ours: Float32Array, theirs: Float32Array) {
    expect(ours).toHaveLength(theirs.length);
    expect(Math.max(...ours.map((value, index) => Math.abs(value - theirs[index])))).toBeLessThan(1e-3);
  }

  it.each([
    ['faceExpressionNet', expressionNetwork],
    ['faceLandmark68Net', landmarkNetwork],
  ])('%s', async (name, network) => {
    const reference = faceApi.nets[name];
    await reference.loadFromDisk(`${PACKAGE}/model`);
    const { picture, input } = await inputs(112);
    const pooled = reference.faceFeatureExtractor.forwardInput(input);
    const output = network.run(picture);
    expectSame(output.subarray(0, POOLED_LENGTH), pooled.dataSync());
    expectSame(output.subarray(POOLED_LENGTH), reference.runNet(pooled).dataSync());
  });

  it('tinyFaceDetector, at one size after another', async () => {
    const reference = faceApi.nets.tinyFaceDetector;
    await reference.loadFromDisk(`${PACKAGE}/model`);
    const network = newDetectorNetwork();
    for (const side of [160, 96]) {
      const { picture, input } = await inputs(side);
      expectSame(network.run(picture), reference.forwardInput(input, side).transpose([0, 3, 1, 2]).dataSync());
    }
  });
});
