import type { Command } from 'commander';

export function registerShow(_program: Command): void {}
