// The calls of one wear, each with its thread. Every thread goes through all of them, and makes its own.
import { Random } from '../../base/random.js';
import type { Performed } from '../../kinds/finding.js';
import { type Call, callsOf, type Program } from '../../kinds/program.js';
import type { Expected, Wear, Wearer, WearKind } from '../../kinds/wear.js';
import type { Worn } from '../../results/check.js';
import type { Subject } from '../../subjects/contract/index.js';
import { RoleFilter } from '../role-filter.js';

/** A change of thread costs as much as many calls. */
const LONGEST_TURN = 200;

export class WornCalls {
  readonly wearer: Wearer;
  /** How many have been given. */
  count = 0;
  private readonly random: Random;
  private readonly roles: RoleFilter;
  private thread = 0;
  private turnLeft = 0;

  constructor(
    kind: WearKind,
    private readonly program: Program,
    subject: Subject,
  ) {
    const { setup, wear } = program;
    this.wearer = kind.start(wear as Wear, setup, new Random(setup.seed), subject);
    this.random = new Random(setup.seed, 1);
    this.roles = new RoleFilter(subject.roles, setup.threads);
  }

  next(): Call & Expected {
    const { setup, wear } = this.program;
    if (!wear?.oneThread && this.turnLeft-- <= 0) {
      this.thread = (this.thread + 1) % setup.threads;
      this.turnLeft = this.random.below(1 + this.random.below(LONGEST_TURN));
    }
    this.count++;
    const call = this.wearer.next() as Call & Expected;
    call.thread = this.roles.allows(this.thread, call.op)
      ? this.thread
      : (this.roles.assign(call)[0]?.thread ?? 0);
    return call;
  }

  /** Goes through the calls up to `count`, and says what they were. */
  skipTo(count: number): Worn {
    const operations: Record<string, number> = {};
    const threads = new Set<number>();
    while (this.count < count) {
      const { op, thread } = this.next();
      operations[op] = (operations[op] ?? 0) + 1;
      threads.add(thread);
    }
    return { calls: count, threads: threads.size, operations };
  }

  /** What the judge must know to have happened before the program's own calls. */
  history(): Performed[] {
    const { program, wearer } = this;
    this.skipTo(program.wear?.calls ?? 0);
    const made = wearer.history(callsOf(program));
    return made.map(({ op, args, result }, at) => {
      const start = 2 * (at - made.length);
      return { call: -1, process: 0, op, args, result, start, end: start + 1 };
    });
  }

  /** Programs in which the call after the program's wear races with others. */
  races(count: number): Program[] {
    const { program, roles } = this;
    this.skipTo(program.wear?.calls ?? 0);
    const { result: _, thread, ...last } = this.next();
    return Array.from({ length: count }, (_, at) =>
      this.wearer.race(last, new Random(this.count, at)),
    ).flatMap((lists) => {
      if (!lists) return [];
      const [own, rivals, after] = lists.map((list, side) =>
        list.flatMap((call) => roles.assign(call, thread + (side % 2))),
      );
      return { ...program, race: [...own, ...rivals], readBack: after };
    });
  }
}
