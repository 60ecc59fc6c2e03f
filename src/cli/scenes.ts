import type { Command } from 'commander';

export function registerScenes(_program: Command): void {}
