// How often each block of the subject's code ran in this thread, from the engine's own counters.
import type { Profiler } from 'node:inspector';
import { ask, sourceOf, withScripts } from '../inspector.js';
import { EVALUATED, scriptKey } from '../script.js';

export interface BlockCounts {
  /** The script's key. */
  key: string;
  /** Only for evaluated code, which has no name to be asked for by. */
  source?: string | undefined;
  /** They nest, and the innermost holds. Code outside them all did not run. */
  ranges: Profiler.CoverageRange[];
}

/**
 * Only code that is compiled after the first call has counters. Each call throws away optimised code,
 * which would not count all its calls.
 */
export function startCoverage(): void {
  ask('Profiler.enable');
  ask('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
}

/** Reads the counters, and sets them to 0. */
export function takeCoverage(): Profiler.ScriptCoverage[] {
  return ask<Profiler.TakePreciseCoverageReturnType>('Profiler.takePreciseCoverage').result;
}

export function subjectBlocks(scripts: Profiler.ScriptCoverage[]): BlockCounts[] {
  const blocks = ({ functions }: Profiler.ScriptCoverage) => functions.flatMap(({ ranges }) => ranges);
  const ran = scripts.filter((script) => blocks(script).some(({ count }) => count > 0));
  const evaluated = ran.filter(({ url }) => url === '');
  const sources =
    evaluated.length > 0 ? withScripts(() => evaluated.map(({ scriptId }) => sourceOf(scriptId))) : [];
  return ran.flatMap((script) => {
    const source = sources[evaluated.indexOf(script)];
    const key = source === undefined ? scriptKey(script.url) : EVALUATED;
    return key === undefined ? [] : [{ key, source, ranges: blocks(script) }];
  });
}
