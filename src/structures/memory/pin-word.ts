// The PIN word of a thread slot, which is 0 while its holder is not pinned:
//
//   [ era: 27 ][ epoch: 2 ][ user: 1 ][ firm: 1 ][ pinned: 1 ]
//
// A firm pin holds the epoch still for as long as it lasts. Any other is bounded: once its era has
// ended, the epoch moves on without it. reclaim/epochs.ts has the protocol.

export const PINNED = 1;
export const FIRM = 2;
/** A guard or a snapshot, which may never end. Any other pin ends with its operation. */
export const USER = 4;

const EPOCH_SHIFT = 3;
const ERA_SHIFT = 5;

export function pinWord(era: number, epoch: number, kind: number): number {
  return (era << ERA_SHIFT) | ((epoch & 3) << EPOCH_SHIFT) | kind | PINNED;
}

export function isAtEpoch(pin: number, epoch: number): boolean {
  return ((pin >> EPOCH_SHIFT) & 3) === (epoch & 3);
}

/** How many eras have ended between a pin's and `era`. */
export function ageOf(pin: number, era: number): number {
  return ((era - (pin >> ERA_SHIFT)) << ERA_SHIFT) >> ERA_SHIFT;
}
