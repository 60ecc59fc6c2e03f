import * as z from 'zod';
import { GRAPHICS } from '../../terminal/graphics.js';
import type { SettingTable } from '../setting.js';

export const terminalSettings = {
  colors: {
    schema: z.enum(['auto', '24bit', '256', 'none']),
    expected: 'auto, 24bit, 256 or none',
    description: 'Colour depth; `auto` asks the terminal',
  },
  graphics: {
    schema: z.enum(GRAPHICS),
    expected: 'auto, half, blocks or pixels',
    description:
      'How pictures are drawn; `auto` takes blocks for video, and pixels for stills where the terminal has them',
  },
  maxKbit: {
    schema: z.union([z.literal(0), z.number().min(16).max(10_000_000)]),
    expected: 'a number from 16 up, or 0 for no cap',
    description: 'Cap on output in kbit/s, for a link that cannot be measured; 0 is no cap',
  },
  quality: {
    schema: z.number().min(25).max(60),
    expected: 'a number from 25 to 60',
    description: 'Fidelity of moving video in dB, where the link allows it; higher sends more',
  },
  stats: {
    schema: z.boolean(),
    expected: 'true or false',
    description: 'Show the statistics line',
  },
} satisfies SettingTable;
