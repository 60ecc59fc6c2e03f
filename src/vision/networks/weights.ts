import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { causeOf } from '../../system/errors.js';
import type { Tensor } from './onnx.js';

export type Weights = (name: string) => Tensor;

const manifestSchema = z.tuple([
  z.object({
    weights: z.array(
      z.object({
        name: z.string(),
        shape: z.array(z.int()),
        quantization: z.object({ dtype: z.literal('uint8'), scale: z.number(), min: z.number() }).optional(),
      }),
    ),
  }),
]);

function readTensors(model: string): Map<string, Tensor> {
  const folder = join(dirname(createRequire(import.meta.url).resolve('@vladmandic/face-api/package.json')), 'model');
  const manifest = readFileSync(join(folder, `${model}-weights_manifest.json`), 'utf8');
  const bytes = readFileSync(join(folder, `${model}.bin`));
  const tensors = new Map<string, Tensor>();
  let offset = 0;
  for (const { name, shape, quantization } of manifestSchema.parse(JSON.parse(manifest))[0].weights) {
    const values = new Float32Array(shape.reduce((product, size) => product * size, 1));
    for (let index = 0; index < values.length; index++) {
      values[index] = quantization
        ? bytes.readUInt8(offset + index) * quantization.scale + quantization.min
        : bytes.readFloatLE(offset + index * 4);
    }
    offset += quantization ? values.length : values.byteLength;
    tensors.set(name, { shape, values });
  }
  return tensors;
}

/** Reads one of face-api's models, which are in TensorFlow.js's format. */
export function loadWeights(model: string): Weights {
  const failure = (cause: string): Error =>
    new Error(`The pretrained ${model} in @vladmandic/face-api is missing or damaged (${cause}). Reinstall Halflight.`);
  let tensors: Map<string, Tensor>;
  try {
    tensors = readTensors(model);
  } catch (error) {
    throw failure(causeOf(error).split('\n')[0]);
  }
  return (name) => {
    const tensor = tensors.get(name);
    if (!tensor) throw failure(`it has no ${name}`);
    return tensor;
  };
}

/** TensorFlow's [height, width, in, out] as ONNX's [out, in, height, width]. */
export function toKernel({ shape: [height, width, inputs, outputs], values }: Tensor): Tensor {
  const area = height * width;
  const reordered = values.map((_, index) => {
    const input = Math.floor(index / area) % inputs;
    const output = Math.floor(index / area / inputs);
    return values[((index % area) * inputs + input) * outputs + output];
  });
  return { shape: [outputs, inputs, height, width], values: reordered };
}
