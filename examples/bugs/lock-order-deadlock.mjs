// Each account has a lock. Two transfers in opposite directions each take one, and wait for the other.
import * as fc from 'fast-check';
import { withLock } from './parts/lock.mjs';
import { sharedWords } from './parts/slots.mjs';

const ACCOUNTS = 3;
const account = fc.nat(ACCOUNTS - 1);

class Bank {
  balances = new Array(ACCOUNTS).fill(0);

  transfer(from, to) {
    this.balances[from]--;
    this.balances[to]++;
  }

  balance(of) {
    return this.balances[of];
  }
}

export default {
  name: 'lock-order-deadlock',
  kind: 'custom',
  model: Bank,
  operations: { transfer: fc.tuple(account, account), balance: fc.tuple(account) },
  create: () => ({ locks: sharedWords(ACCOUNTS), balances: sharedWords(ACCOUNTS) }),
  attach: ({ locks, balances }) => ({
    transfer(from, to) {
      if (from === to) return;
      const [first, second] = [from, to];
      // Mend: const [first, second] = [Math.min(from, to), Math.max(from, to)];
      withLock(locks, first, () =>
        withLock(locks, second, () => {
          balances[from]--;
          balances[to]++;
        }),
      );
    },
    balance: (of) => withLock(locks, of, () => balances[of]),
  }),
};
