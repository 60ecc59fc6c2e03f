import { join } from 'node:path';
import { dataFolder } from '../../system/paths.js';

export const facesFolder = (): string => join(dataFolder(), 'faces');

export const faceModelPath = (folder = facesFolder()): string => join(folder, 'model.json');
