import type { CallTarget, Operations } from '../../kinds/checker.js';
import type { Program } from '../../kinds/program.js';
import type { AttachContext, Subject } from '../../subjects/contract/index.js';
import type { ThreadControl } from './mode.js';
import type { RunRecord } from './run-record.js';

/** What a checker makes its calls on, in one thread and one run. */
export class SharedTarget implements CallTarget {
  constructor(
    readonly subject: Subject,
    readonly operations: Operations,
    readonly context: AttachContext,
    private readonly program: Program,
    private readonly record: RunRecord,
    private readonly control: ThreadControl,
  ) {}

  get scratch(): Int32Array {
    this.control.usesScratch();
    return this.record.scratch;
  }

  get probe(): Int32Array {
    return this.control.probe;
  }

  handOver(step: 'send' | 'receive', number: number): void {
    this.control.handOver(step, number);
  }

  results(): unknown[] {
    return this.record.results(this.program);
  }
}
