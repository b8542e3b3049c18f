import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from '#dist/bench/run.js';
import { scratch } from '../support/cli.js';

export const fixture = (name) => fileURLToPath(new URL(`./fixtures/${name}.js`, import.meta.url));

/** Runs a scenario that is given as an object. It is brief and counted, unless it says otherwise. */
export function runScenario(context, scenario, options = {}) {
  const brief = scenario.kind
    ? { runs: 1 }
    : { runs: 1, warmup: '0ms', latency: false, threads: 2, keys: 500 };
  const folder = scratch(context, { 'test.json': JSON.stringify({ ops: 4000, ...brief, ...scenario }) });
  return run({ scenarios: [join(folder, 'test.json')], seed: 1, ...options });
}

export const total = ({ opCounts }) => Object.values(opCounts).reduce((sum, count) => sum + count);
