import type { SettingTable } from '../setting.js';

export const photosSettings = {} satisfies SettingTable;
