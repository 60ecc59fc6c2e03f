import { handMadeFeatures } from '../../vision/scenes/hand-made-features.js';
import { networkFeatures } from '../../vision/scenes/network-features.js';
import type { Tile } from '../../vision/scenes/tile.js';
import { concatenate } from '../learning/vectors.js';
import { FEATURES_VERSION, type FeaturesVersion } from './default-model.js';

/** By the number that models store. Any change to what one of them returns needs a new number, and the old code kept. */
const FEATURES = { 1: handMadeFeatures, 2: networkFeatures };

export const featuresOf = (tile: Tile, version: FeaturesVersion = FEATURES_VERSION): Float32Array =>
  concatenate(FEATURES[version](tile));
