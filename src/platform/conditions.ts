// What about this process makes code run slower than it would in production.
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { posix } from 'node:path';

export interface Conditions {
  coverage: boolean;
  inspector: boolean;
  /** The flag that turns the optimising compiler off. */
  unoptimised: string | undefined;
  /** Whether tsx was loaded before threadmill could set it up. */
  foreignCompiler: boolean;
  /** In cores, where it is less than the machine has. */
  cpuQuota: number | undefined;
}

const NO_OPTIMISER =
  /^--(jitless|lite-mode|no-?(opt|turbofan)|(opt|turbofan)=(false|0)|disable-optimizing-compilers|max-optimized-bytecode-size=0)$/;

function textOf(file: string): string {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

/** The tightest quota of this process's control group and of those above it, in cores. */
export function cpuQuota(read = textOf): number | undefined {
  const quotas = [...read('/proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm)].flatMap(
    ([, names, path]) => {
      // Version 2 names no controller.
      if (names !== '' && !names.split(',').includes('cpu')) return [];
      const steps = path.split('/');
      // A container may see its own group as the root, whatever the path says.
      return steps.map((_, depth) => {
        const folder = posix.join('/sys/fs/cgroup', names, ...steps.slice(0, depth + 1));
        const [quota, period] =
          names === ''
            ? read(`${folder}/cpu.max`).split(' ')
            : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
        return Number(quota) / Number(period);
      });
    },
  );
  const set = quotas.filter((cores) => cores > 0);
  return set.length > 0 ? Math.min(...set) : undefined;
}

export async function conditions(): Promise<Conditions> {
  const { NODE_OPTIONS = '', NODE_V8_COVERAGE } = process.env;
  const flags = [...process.execArgv, ...NODE_OPTIONS.split(/[\s"]+/)];
  // Some builds and runtimes have no inspector.
  const listening = await import('node:inspector').then(({ url }) => url() !== undefined).catch(() => false);
  const quota = cpuQuota();
  return {
    coverage: Boolean(NODE_V8_COVERAGE),
    inspector: listening,
    unoptimised: flags.find((flag) => NO_OPTIMISER.test(flag.replaceAll('_', '-'))),
    foreignCompiler: /(^|[\s="/\\])tsx([\s"/\\]|$)/.test(NODE_OPTIONS),
    cpuQuota: quota !== undefined && quota < (cpus().length || Infinity) ? quota : undefined,
  };
}
