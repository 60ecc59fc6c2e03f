import * as z from 'zod';
import { parseSize } from '../../engine/sources/request.js';
import { FILTER_NAMES, isValidStack } from '../../vision/filters/catalogue.js';
import type { SettingTable } from '../setting.js';

export const cameraSettings = {
  source: {
    schema: z.string().min(1).max(4096),
    expected: 'auto, demo, ribbon, a camera number, a file or a stream address',
    description: 'Where video comes from',
  },
  size: {
    schema: z.string().refine((text) => text === 'auto' || parseSize(text) !== undefined),
    expected: 'auto or WIDTHxHEIGHT, each from 16 to 8192',
    description: 'Frame size; `auto` is 640x480 for cameras and the demo, and their own size for files and streams',
  },
  fps: {
    schema: z.number().min(1).max(120),
    expected: 'a number from 1 to 120',
    description: 'Most frames a second',
  },
  mirror: {
    schema: z.union([z.boolean(), z.literal('auto')]),
    expected: 'true, false or auto',
    description: 'Mirror the picture; `auto` mirrors cameras only',
  },
  filter: {
    schema: z.array(z.enum(FILTER_NAMES)).refine(isValidStack),
    expected: `a list of ${FILTER_NAMES.join(', ')}, with at most one tone and one style`,
    description: 'Filters that are on at the start',
  },
  paper: {
    schema: z.boolean(),
    expected: 'true or false',
    description: 'Draw the pencil sketch on textured paper',
  },
} satisfies SettingTable;
