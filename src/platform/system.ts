import { availableParallelism, cpus, totalmem } from 'node:os';
import { performance } from 'node:perf_hooks';
import { clockResolutionNs } from './clock.js';
import { runtime, runtimeVersion } from './runtime.js';

export interface SystemInfo {
  runtime: string;
  runtimeVersion: string;
  /** On Deno and Bun, the version of Node that they imitate. */
  node: string;
  cpu: string;
  /** The cores that this process may use. */
  cores: number;
  platform: string;
  arch: string;
  memoryBytes: number;
  /** The cost of one clock read. Every latency includes it once. */
  clockNs: number;
  /** The clock's tick. No latency is told as shorter. */
  clockResolutionNs: number;
}

/** Describes this machine, without naming it. */
export function systemInfo(): SystemInfo {
  return {
    runtime,
    runtimeVersion,
    node: process.version,
    cpu: cpus()[0]?.model.trim() || 'unknown',
    cores: availableParallelism(),
    platform: process.platform,
    arch: process.arch,
    memoryBytes: totalmem(),
    clockNs: clockCost(),
    clockResolutionNs: clockResolutionNs(),
  };
}

const READS = 5000;

// The quickest of many batches: the first ones run before the compiler has, and any may be interrupted.
function clockCost(): number {
  const batches = Array.from({ length: 30 }, () => {
    const start = performance.now();
    let end = start;
    for (let read = 0; read < READS; read++) end = performance.now();
    return ((end - start) * 1e6) / READS;
  });
  return Math.round(Math.min(...batches));
}
