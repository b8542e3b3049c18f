import { setFlagsFromString } from 'node:v8';

function optimiseOnly(filter: string): void {
  for (const compiler of ['turbo', 'maglev']) setFlagsFromString(`--${compiler}-filter=${filter}`);
}

/**
 * Stops every thread of this process from optimising any more functions, until the returned function is
 * called. A filter, unlike a switch, can be put back without knowing which compilers this Node has on.
 */
export function suspendOptimiser(): () => void {
  optimiseOnly('~');
  return () => optimiseOnly('*');
}
