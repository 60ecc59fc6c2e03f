import { colourHistograms, layout } from './colour.js';
import { gradientsOf, orientationPairs, orientedGradients } from './gradients.js';
import { halved, planesOf, softened } from './planes.js';
import { localPatterns } from './texture.js';
import type { Tile } from './tile.js';

/**
 * Colour, gradient and texture features, in blocks of one kind each, chosen by cross-validation. Nothing reads the
 * tile's finest detail or the texture of its colours: those gained a point, and lost several on small pictures.
 */
export function handMadeFeatures(tile: Tile): Float32Array[] {
  const { light, redGreen, yellowBlue } = planesOf(tile);
  const fine = softened(light);
  const coarse = [halved(light), halved(redGreen), halved(yellowBlue)] as const;
  const gradients = gradientsOf(fine);
  return [
    colourHistograms(...coarse, 3),
    Float32Array.from(coarse.flatMap((plane) => [...layout(plane, 8)])),
    orientedGradients(gradients, 8, 2),
    orientationPairs(gradients, 3, 2),
    orientationPairs(gradients, 8, 2),
    localPatterns(fine, 1, 1, 3),
    localPatterns(fine, 2, 3, 3),
    localPatterns(coarse[0], 1, 2, 3),
    localPatterns(coarse[0], 1, 12, 3),
  ];
}
