// What the drivers need to know of a kind of subject. They name no kind themselves.

import type { Field } from '../scenario/resolve.js';
import type { Contract } from '../subjects/validate.js';
import type { CellMaker } from './cell.js';
import type { Checker } from './checker.js';
import type { Columns } from './columns.js';
import type { Soaker } from './soak.js';
import type { WearKind } from './wear.js';

/** Each part loads only when it is needed, since every worker imports the registry. */
export interface Kind {
  contract: Contract;
  /** For `run` and `gate`: the fields of a scenario that apply, and the code that makes comparisons of them. */
  bench?: { fields: readonly Field[]; load(): Promise<CellMaker> };
  /** For `profile`: calls that only go on with an operation, as `unlock` does. The turn does not pass before them. */
  continuations?: readonly string[];
  check(): Promise<Checker>;
  /** For the long runs of `check`. */
  wear?(): Promise<WearKind>;
  /** For `stress`. */
  soak?(): Promise<Soaker>;
  /** For reports of its rows. */
  columns?(): Promise<Columns>;
}
