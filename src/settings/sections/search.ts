import type { SettingTable } from '../setting.js';

export const searchSettings = {} satisfies SettingTable;
