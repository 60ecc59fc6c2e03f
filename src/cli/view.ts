import type { Command } from 'commander';

export function registerView(_program: Command): void {}
