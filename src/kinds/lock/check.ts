// Locks. Each call of a program is a whole critical section, so every wait must end.
import { type Checker, pick } from '../checker.js';
import { needlessRefusal } from '../shared/refusals.js';
import { Section, type Way } from '../shared/section.js';
import { Holders } from './holders.js';
import { WAYS } from './ways.js';

/** A word of the probe that nobody writes, so that reading it orders nothing. */
const UNWRITTEN = 8;

export const lockChecker: Checker = {
  async prepare({ methods }) {
    const names = WAYS.map(({ enter }) => enter).filter((name) => methods.includes(name));
    return {
      builder: (choices) => ({
        operations: (phase) =>
          phase === 'prefix'
            ? names
            : pick([names, [names[0], pick(names, choices[1])], [names[0], ...names]], choices[0]),
        request: (op) => ({ op, args: [] }),
        // A lock that was left taken shows only when it is next wanted.
        readBack: () => [names[0], pick(names, choices[2])].map((op) => ({ op, args: [] })),
        setup: () => ({}),
      }),
    };
  },

  perform({ op }, { operations, scratch, probe }) {
    const section = new Section(WAYS.find(({ enter }) => enter === op) as Way, operations);
    return new Holders(scratch, probe, () => Atomics.load(probe, UNWRITTEN)).hold(section);
  },

  judge: needlessRefusal,
};
