import type { SettingTable } from '../setting.js';

export const facesSettings = {} satisfies SettingTable;
