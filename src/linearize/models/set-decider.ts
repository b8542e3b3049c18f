// Decides the history of a set that is read whole, with no search. Each change is put off until an
// operation that ends needs it, and the open reads that it would spoil go first. While elements are only
// added, that keeps the set as small as any order can, so it fails only where every order does.
// With removals an order that it finds is still legal, and the elements that are never removed can still refute.
import type { Budget } from '../budget.js';
import { hasResult, type Operation } from '../operation.js';
import { identityOf } from '../values.js';
import { type Answer, IMPOSSIBLE, type Model, REFUSED } from './model.js';

/** The model of whether one element is present. */
type Element = Required<Pick<Model<boolean>, 'step' | 'readOnly'>>;

interface OpenRead {
  members: Set<unknown>;
  /** In how many elements it differs from the set. */
  differences: number;
  busy: boolean;
}

const elementOf = ({ args }: Operation): unknown => identityOf(args[0]);

export function setDecider(
  element: Element,
  initial: readonly unknown[],
  operations: readonly Operation[],
  budget: Budget,
): (count: number) => Answer {
  const byStart = operations
    .map((_, index) => index)
    .sort((a, b) => operations[a].start - operations[b].start);
  const removals = operations.filter(({ op }) => op === 'remove' || op === 'delete');
  return (count) => {
    const sweep = (ignored: Set<unknown>) =>
      new SetSweep(element, operations, count, ignored, budget).run(initial, byStart);
    const removed = new Set(
      removals.filter(({ start }) => start <= operations[count - 1].end).map(elementOf),
    );
    return sweep(new Set()) ?? (removed.size > 0 && sweep(removed) ? undefined : IMPOSSIBLE);
  };
}

class SetSweep {
  private readonly order: Operation[] = [];
  private present = new Set<unknown>();
  // What has started and has no place yet, by its number: reads, and the others by their element.
  private readonly reads = new Map<number, OpenRead>();
  private readonly open = new Map<unknown, Set<number>>();
  /** For an open change, one that was placed meanwhile. Just before that, it would be overwritten unseen. */
  private readonly overwriters = new Map<number, Operation>();
  /** The changes that take such a place, by what overwrites them. */
  private readonly overwritten = new Map<Operation, Operation[]>();
  /** The reads that have not started, the last first. */
  private coming: Operation[] = [];

  constructor(
    private readonly element: Element,
    private readonly operations: readonly Operation[],
    private readonly count: number,
    private readonly ignored: ReadonlySet<unknown>,
    private readonly budget: Budget,
  ) {}

  run(initial: readonly unknown[], byStart: readonly number[]): Operation[] | undefined {
    const { operations } = this;
    this.present = this.membersOf(initial);
    this.coming = byStart
      .filter((index) => index < this.count && operations[index].op === 'read')
      .map((index) => operations[index])
      .reverse();
    for (let due = 0, next = 0; due < this.count; due++) {
      while (next < byStart.length && operations[byStart[next]].start <= operations[due].end)
        this.start(byStart[next++]);
      if (!this.finish(due)) return undefined;
    }
    return this.order.flatMap((operation) => [...(this.overwritten.get(operation) ?? []), operation]);
  }

  private membersOf(elements: Iterable<unknown>): Set<unknown> {
    const members = new Set<unknown>();
    for (const element of elements) {
      this.budget.spend();
      if (!this.ignored.has(identityOf(element))) members.add(identityOf(element));
    }
    return members;
  }

  private start(index: number): void {
    const operation = this.operations[index];
    if (operation.op !== 'read') {
      const element = elementOf(operation);
      if (this.ignored.has(element)) return;
      this.open.set(element, (this.open.get(element) ?? new Set<number>()).add(index));
      this.placeReadsOf(element);
    } else if (index < this.count) {
      this.coming.pop();
      const members = hasResult(operation)
        ? this.membersOf((operation.result ?? []) as unknown[])
        : this.present;
      const differences = this.differing(members).length;
      if (differences === 0) this.order.push(operation);
      else this.reads.set(index, { members, differences, busy: false });
    }
  }

  /** Returns whether the operation has a place. */
  private finish(index: number): boolean {
    const read = this.reads.get(index);
    if (read) {
      this.serve(read);
      return !this.reads.has(index);
    }
    const element = elementOf(this.operations[index]);
    if (this.open.get(element)?.has(index)) this.heedNextRead(element, index);
    while (this.open.get(element)?.has(index)) {
      if (this.after(element, index) === this.present.has(element)) this.place(element, index);
      else if (!this.change(element)) return false;
    }
    return true;
  }

  /** Where an add and a removal of one element overlap, the next read tells which should go last. */
  private heedNextRead(element: unknown, index: number): void {
    const overwriter = this.overwriters.get(index);
    const next = this.coming.at(-1);
    if (!next || !hasResult(next) || !this.isBlind(index)) return;
    const was = this.present.has(element);
    const changes = this.after(element, index) !== was;
    if (changes ? !overwriter : this.changerOf(element) === undefined) return;
    if (this.membersOf((next.result ?? []) as unknown[]).has(element) !== was) return;
    const needing = [...this.reads.values()].filter(({ members }) => members.has(element) !== was);
    if (!changes) for (const read of needing) this.serve(read);
    else if (overwriter && needing.length === 0) {
      this.overwritten.set(overwriter, [...(this.overwritten.get(overwriter) ?? []), this.operations[index]]);
      this.close(element, index);
    }
  }

  /** Whether it is an add or a removal that is legal in any state. */
  private isBlind(index: number): boolean {
    const operation = this.operations[index];
    const [absent, present] = [false, true].map((state) => this.element.step(state, operation));
    return absent === present;
  }

  private differing(members: ReadonlySet<unknown>): unknown[] {
    const { present } = this;
    return [
      ...[...members].filter((one) => !present.has(one)),
      ...[...present].filter((one) => !members.has(one)),
    ];
  }

  /** Brings the set to what the read saw, if the operations for that have started. */
  private serve(read: OpenRead): void {
    if (read.busy || read.differences === 0) return;
    const differing = this.differing(read.members);
    if (differing.some((element) => this.changerOf(element) === undefined)) return;
    read.busy = true;
    for (const element of differing)
      if (this.present.has(element) !== read.members.has(element)) this.change(element);
    read.busy = false;
  }

  /** Adds an absent element, or removes a present one. Returns false if nothing can. */
  private change(element: unknown): boolean {
    const { present, reads } = this;
    const was = present.has(element);
    const spoilt = [...reads.values()].filter(({ members }) => members.has(element) === was);
    for (const read of spoilt.sort((a, b) => a.differences - b.differences)) this.serve(read);
    if (present.has(element) !== was) return true;
    const changer = this.changerOf(element);
    if (changer === undefined) return false;
    this.place(element, changer);
    if (was) present.delete(element);
    else present.add(element);
    this.placeReadsOf(element);
    for (const [index, read] of reads) {
      read.differences += read.members.has(element) === was ? 1 : -1;
      if (read.differences > 0) continue;
      this.order.push(this.operations[index]);
      reads.delete(index);
    }
    return true;
  }

  /** One that must be the change, since it says that it was, goes before the one that ends first. */
  private changerOf(element: unknown): number | undefined {
    const rank = (index: number): number =>
      index < this.count && this.operations[index].result === true ? index - this.count : index;
    let best: number | undefined;
    for (const index of this.open.get(element) ?? []) {
      if (
        this.after(element, index) === !this.present.has(element) &&
        (best === undefined || rank(index) < rank(best))
      )
        best = index;
    }
    return best;
  }

  private placeReadsOf(element: unknown): void {
    for (const index of this.open.get(element) ?? []) {
      if (this.element.readOnly(this.operations[index]) && this.after(element, index) !== REFUSED)
        this.place(element, index);
    }
  }

  private after(element: unknown, index: number): boolean | typeof REFUSED {
    this.budget.spend();
    return this.element.step(this.present.has(element), this.operations[index]);
  }

  private place(element: unknown, index: number): void {
    this.order.push(this.operations[index]);
    this.close(element, index);
    if (!this.open.has(element) || !this.isBlind(index)) return;
    for (const other of this.open.get(element) ?? []) this.overwriters.set(other, this.operations[index]);
  }

  private close(element: unknown, index: number): void {
    const open = this.open.get(element) as Set<number>;
    open.delete(index);
    if (open.size === 0) this.open.delete(element);
  }
}
