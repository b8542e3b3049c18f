// The old bytes under every write of a run. Putting them back costs far less than another `create`,
// however large the structure's buffers are.
//
//   entries:  [ count ][ bytes used ][ - ] [ memory, address, length ] ...      count: -1 once it is full
import type { Memory } from '../../instrument/index.js';
import type { ScheduleState } from './state.js';

const COUNT = 0;
const BYTES_USED = 1;
const ENTRY = 3;

export class UndoLog {
  private readonly entries: Int32Array;
  private readonly saved: Uint8Array;

  constructor(state: ScheduleState) {
    this.entries = state.undoEntries;
    this.saved = state.undoBytes;
  }

  clear(): void {
    this.entries[COUNT] = 0;
    this.entries[BYTES_USED] = 0;
  }

  /** Call it just before a write. */
  save({ id, bytes }: Memory, address: number, length: number): void {
    const { entries, saved } = this;
    const at = (entries[COUNT] + 1) * ENTRY;
    const used = entries[BYTES_USED];
    if (at === 0 || at === entries.length || used + length > saved.length) {
      entries[COUNT] = -1;
      return;
    }
    entries[at] = id;
    entries[at + 1] = address;
    entries[at + 2] = length;
    for (let byte = 0; byte < length; byte++) saved[used + byte] = bytes[address + byte];
    entries[COUNT]++;
    entries[BYTES_USED] += length;
  }

  /** Undoes every write to `memories`, which are listed by id. Returns false if they were too many. */
  rewind(memories: readonly Memory[]): boolean {
    const { entries, saved } = this;
    if (entries[COUNT] < 0) return false;
    let used = entries[BYTES_USED];
    for (let at = entries[COUNT] * ENTRY; at > 0; at -= ENTRY) {
      const { bytes } = memories[entries[at]];
      const address = entries[at + 1] >>> 0;
      const length = entries[at + 2];
      used -= length;
      for (let byte = 0; byte < length; byte++) bytes[address + byte] = saved[used + byte];
    }
    this.clear();
    return true;
  }
}
