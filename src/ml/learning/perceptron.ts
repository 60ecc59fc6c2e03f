import { type Random, randomVector, shuffled } from './random.js';
import { addCombination, indexOfLargest, multiply, rowsOf, softmax } from './vectors.js';

export interface Layer {
  /** One row for each unit. */
  weights: Float32Array[];
  biases: Float32Array;
}

/** One hidden layer of rectified units, then a softmax. */
export interface Perceptron {
  hidden: Layer;
  output: Layer;
}

export interface Example {
  input: Float32Array;
  target: number;
  weight: number;
  /** Its answer is learnt in place of `target`. It has the first of the learner's outputs, or all of them. */
  mentor?: Perceptron;
}

export interface Regularisation {
  /** The share of hidden units silenced for each example. */
  dropout: number;
  /** The spread of the noise added to inputs, whose own spread is about 1. */
  noise: number;
  weightDecay: number;
}

// Small enough that a hundred samples give several steps in each pass.
const BATCH_SIZE = 32;
// All but the rate are the defaults of Kingma and Ba's paper. It is three times theirs, as a run on a small set has
// only a few hundred steps, and a step moves a weight by about the rate.
const ADAM = { rate: 0.003, momentum: 0.9, memory: 0.999, epsilon: 1e-8 };

function apply({ weights, biases }: Layer, input: Float32Array, result: Float32Array): Float32Array {
  multiply(weights, input, result);
  for (let unit = 0; unit < biases.length; unit++) result[unit] += biases[unit];
  return result;
}

export function probabilitiesOf({ hidden, output }: Perceptron, input: Float32Array): Float32Array {
  const activity = apply(hidden, input, new Float32Array(hidden.biases.length));
  for (let unit = 0; unit < activity.length; unit++) if (activity[unit] < 0) activity[unit] = 0;
  return softmax(apply(output, activity, new Float32Array(output.biases.length)));
}

/** Cross-entropy and accuracy, both by the examples' weights. */
export function assess(network: Perceptron, examples: readonly Example[]): { loss: number; accuracy: number } {
  let [loss, correct, total] = [0, 0, 0];
  for (const { input, target, weight } of examples) {
    const probabilities = probabilitiesOf(network, input);
    loss -= weight * Math.log(Math.max(probabilities[target], 1e-7));
    if (indexOfLargest(probabilities) === target) correct += weight;
    total += weight;
  }
  return { loss: loss / total, accuracy: correct / total };
}

/** A layer in training: it gathers a batch of inputs and errors, then takes one step of Adam. */
class LearningLayer implements Layer {
  readonly weights: Float32Array[];
  readonly biases: Float32Array;
  readonly batchInputs: Float32Array[];
  /** For each unit, the loss's slope at each example of the batch. */
  readonly batchErrors: Float32Array[];
  private readonly values: Float32Array;
  private readonly gradient: Float32Array;
  private readonly gradientRows: Float32Array[];
  private readonly velocity: Float64Array;
  private readonly energy: Float64Array;
  private steps = 0;

  constructor(inputs: number, units: number, random: Random) {
    const weightCount = inputs * units;
    this.values = new Float32Array(weightCount + units);
    this.values.set(randomVector(weightCount, Math.sqrt(2 / (inputs + units)), random));
    this.weights = rowsOf(this.values.subarray(0, weightCount), inputs);
    this.biases = this.values.subarray(weightCount);
    this.gradient = new Float32Array(this.values.length);
    this.gradientRows = rowsOf(this.gradient.subarray(0, weightCount), inputs);
    this.velocity = new Float64Array(this.values.length);
    this.energy = new Float64Array(this.values.length);
    this.batchInputs = rowsOf(new Float32Array(BATCH_SIZE * inputs), inputs);
    this.batchErrors = rowsOf(new Float32Array(units * BATCH_SIZE), BATCH_SIZE);
  }

  step(batchSize: number, weightDecay: number): void {
    const { values, gradient, velocity, energy } = this;
    const weightCount = values.length - this.biases.length;
    const inputs = this.batchInputs.slice(0, batchSize);
    gradient.fill(0);
    for (const [unit, errors] of this.batchErrors.entries()) {
      addCombination(this.gradientRows[unit], inputs, errors);
      for (let place = 0; place < batchSize; place++) gradient[weightCount + unit] += errors[place];
    }
    this.steps++;
    const { momentum, memory, epsilon } = ADAM;
    const rate = (ADAM.rate * Math.sqrt(1 - memory ** this.steps)) / (1 - momentum ** this.steps);
    const shrink = 1 - ADAM.rate * weightDecay;
    for (let index = 0; index < values.length; index++) {
      const slope = gradient[index] / BATCH_SIZE;
      velocity[index] = momentum * velocity[index] + (1 - momentum) * slope;
      energy[index] = memory * energy[index] + (1 - memory) * slope * slope;
      values[index] = values[index] * shrink - (rate * velocity[index]) / (Math.sqrt(energy[index]) + epsilon);
    }
  }
}

/** Trains a perceptron by backpropagation, one pass over the examples at a time. */
export class Learner implements Perceptron {
  readonly hidden: LearningLayer;
  readonly output: LearningLayer;
  private readonly outputErrors: Float32Array;
  private readonly hiddenErrors: Float32Array;

  constructor(
    shape: { inputs: number; hidden: number; outputs: number },
    private readonly regularisation: Regularisation,
    private readonly random: Random,
  ) {
    this.hidden = new LearningLayer(shape.inputs, shape.hidden, random);
    this.output = new LearningLayer(shape.hidden, shape.outputs, random);
    this.hiddenErrors = new Float32Array(shape.hidden);
    this.outputErrors = new Float32Array(shape.outputs);
  }

  iterate(examples: readonly Example[]): void {
    const order = shuffled(examples, this.random);
    for (let first = 0; first < order.length; first += BATCH_SIZE) {
      const batch = order.slice(first, first + BATCH_SIZE);
      for (const [place, example] of batch.entries()) this.backpropagate(example, place);
      this.hidden.step(batch.length, this.regularisation.weightDecay);
      this.output.step(batch.length, this.regularisation.weightDecay);
    }
  }

  private backpropagate({ input, target, weight, mentor }: Example, place: number): void {
    const { hidden, output, hiddenErrors, outputErrors, random } = this;
    const { dropout, noise } = this.regularisation;
    const noisy = hidden.batchInputs[place];
    // Uniform noise of this width has the spread asked for.
    const width = noise * Math.sqrt(12);
    for (let index = 0; index < input.length; index++) noisy[index] = input[index] + (random() - 0.5) * width;

    const activity = apply(hidden, noisy, output.batchInputs[place]);
    const boost = 1 / (1 - dropout);
    for (let unit = 0; unit < activity.length; unit++) {
      activity[unit] = activity[unit] > 0 && random() >= dropout ? activity[unit] * boost : 0;
    }

    softmax(apply(output, activity, outputErrors));
    if (mentor) for (const [unit, wanted] of probabilitiesOf(mentor, noisy).entries()) outputErrors[unit] -= wanted;
    else outputErrors[target] -= 1;
    for (let unit = 0; unit < outputErrors.length; unit++) {
      outputErrors[unit] *= weight;
      output.batchErrors[unit][place] = outputErrors[unit];
    }
    addCombination(hiddenErrors.fill(0), output.weights, outputErrors);
    for (let unit = 0; unit < activity.length; unit++) {
      hidden.batchErrors[unit][place] = activity[unit] > 0 ? hiddenErrors[unit] * boost : 0;
    }
  }
}
