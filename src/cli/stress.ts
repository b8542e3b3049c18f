import type { Command } from 'commander';

export function addStressCommand(_program: Command): void {}
