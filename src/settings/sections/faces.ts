import * as z from 'zod';
import { FACE_RECIPE_NAMES } from '../../ml/faces/recipe-names.js';
import type { SettingTable } from '../setting.js';

const hiddenSize = z.union([z.number(), z.string().regex(/^\d+$/).transform(Number)]).pipe(z.int().min(1).max(1000));

export const facesSettings = {
  'faces.recipe': {
    schema: z.enum(FACE_RECIPE_NAMES),
    expected: FACE_RECIPE_NAMES.join(' or '),
    description: 'How faces are found and learnt; `classic` is Haar cascades and grey pixels',
  },
  'faces.testShare': {
    schema: z.number().min(0).max(0.9),
    expected: 'a number from 0 to 0.9',
    description: 'Share of the samples held out for the score',
  },
  'faces.components': {
    schema: z.int().min(1).max(500),
    expected: 'a whole number from 1 to 500',
    description: 'Principal components to keep',
  },
  'faces.hiddenSizes': {
    schema: z.union([z.literal('auto'), z.array(hiddenSize).min(1).max(50)]),
    expected: 'auto, or a list of up to 50 whole numbers from 1 to 1000',
    description: 'Hidden sizes to try; `auto` is 10, 20, 40, 60, 100, or for `classic` every ten to 100',
  },
  'faces.iterations': {
    schema: z.int().min(1).max(100_000),
    expected: 'a whole number from 1 to 100000',
    description: 'Most passes over the samples for each size',
  },
  'faces.seed': {
    schema: z.int().min(0).max(4_294_967_295),
    expected: 'a whole number from 0 to 4294967295',
    description: 'Seed of the split and the starting weights',
  },
} satisfies SettingTable;
