import type { Command } from 'commander';

export function registerFaces(_program: Command): void {}
