// Draws values from an arbitrary of fast-check 3, 4 or 5: a project's own version need not be ours.
import type { Arbitrary, Random } from 'fast-check';
import type { CustomSubject } from '../../subjects/contract/index.js';

/** Version 3's integer of any size: 32-bit words, the highest first. */
interface ArrayInt {
  sign: number;
  data: number[];
}

function toBigInt({ sign, data }: ArrayInt): bigint {
  return BigInt(sign) * data.reduce((sum, word) => (sum << 32n) + BigInt(word), 0n);
}

function toArrayInt(value: bigint): ArrayInt {
  const data: number[] = [];
  for (let rest = value < 0n ? -value : value; rest > 0n || data.length === 0; rest >>= 32n) {
    data.unshift(Number(BigInt.asUintN(32, rest)));
  }
  return { sign: value < 0n ? -1 : 1, data };
}

/** Adds the one method that version 3 calls and later ones lack. */
function forAnyVersion(random: Random): Random {
  const clone = random.clone.bind(random);
  return Object.assign(random, {
    clone: () => forAnyVersion(clone()),
    nextArrayInt: (min: ArrayInt, max: ArrayInt) =>
      toArrayInt(random.nextBigInt(toBigInt(min), toBigInt(max))),
  });
}

export async function sample(
  arbitrary: CustomSubject['operations'][string],
  parameters: { seed: number; numRuns: number },
): Promise<unknown[]> {
  const generate = (random: Random, bias: number | undefined) =>
    arbitrary.generate(forAnyVersion(random) as never, bias);
  return (await import('fast-check')).sample({ generate } as Arbitrary<unknown>, parameters);
}
