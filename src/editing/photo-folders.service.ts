import { kindOf } from '../system/folders.js';
import { serve } from '../system/service/host.js';
import { listAround, listNames } from './listing.js';

const api = { kindOf, listAround, listNames };

export type FolderApi = typeof api;

serve(api);
