import type { CustomSubject } from '../../subjects/contract/index.js';
import { isObject } from '../../subjects/validate.js';
import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: ({ operations }: CustomSubject) => Object.keys(operations).map((name) => [name]),
    fault: ({ model, operations }) =>
      typeof model === 'function' && isObject(operations)
        ? undefined
        : 'a custom subject needs `model`, a plain sequential class, and `operations`, with a fast-check arbitrary for the arguments of each.',
  },
  check: async () => (await import('./check.js')).customChecker,
};
