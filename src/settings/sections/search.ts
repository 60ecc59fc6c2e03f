import * as z from 'zod';
import { PROVIDER_NAMES } from '../../search/names.js';
import type { SettingTable } from '../setting.js';

const isWebAddress = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);
const endpoint = { schema: z.string().trim().max(2000).refine(isWebAddress), expected: 'an http or https address' };

export const searchSettings = {
  'search.provider': {
    schema: z.enum(PROVIDER_NAMES),
    expected: `one of ${PROVIDER_NAMES.join(', ')}`,
    description: 'Where pictures are searched for',
  },
  'search.model': {
    schema: z.string().min(1).max(64),
    expected: 'the name of a scene model',
    description: 'The scene model that labels pictures',
  },
  'search.threshold': {
    schema: z.union([z.number().min(0).max(1), z.literal('auto')]),
    expected: 'auto or a number from 0 to 1',
    description: "The confidence under which a picture is Unknown; `auto` is the model's own",
  },
  'search.folder': {
    schema: z.string().max(4096),
    expected: 'the path of a folder',
    description: 'What the `folder` provider searches; empty means the saved pictures',
  },
  'search.verbose': {
    schema: z.boolean(),
    expected: 'true or false',
    description: 'Log requests, and the score of every label',
  },
  'search.contact': {
    schema: z
      .string()
      .trim()
      .max(200)
      .regex(/^[ -'*-~]*$/),
    expected: 'a mail or web address in ASCII, without brackets',
    description: 'Your mail or web address, sent to Wikimedia only, which then allows more searches',
  },
  'search.braveKey': {
    schema: z
      .string()
      .trim()
      .max(200)
      .regex(/^[!-~]*$/),
    expected: 'an API key, without spaces',
    description: 'Your key for the Brave Search API',
    secret: true,
  },
  'search.searxngEndpoint': {
    schema: z.union([z.literal(''), endpoint.schema]),
    expected: endpoint.expected,
    description: 'Your SearXNG instance',
  },
  'search.openverseEndpoint': { ...endpoint, description: 'Base address of Openverse' },
  'search.commonsEndpoint': {
    ...endpoint,
    description: "Base address of Wikimedia Commons, or another wiki's api.php",
  },
  'search.braveEndpoint': { ...endpoint, description: 'Base address of the Brave Search API' },
} satisfies SettingTable;
