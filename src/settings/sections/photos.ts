import * as z from 'zod';
import type { SettingTable } from '../setting.js';

export const photosSettings = {
  'photos.slideSeconds': {
    schema: z.number().min(0.5).max(3600),
    expected: 'a number from 0.5 to 3600',
    description: 'How long the slide show stays on each picture',
  },
} satisfies SettingTable;
