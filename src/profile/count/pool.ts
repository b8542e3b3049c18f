// A pool whose threads take turns. Requests reach workers in any order, so they are held back until
// every worker is idle, and then released together.
import { Random } from '../../base/random.js';
import type { WatchOptions } from '../../workers/pool.js';
import { ProbedPool } from '../probed-pool.js';
import type { ThreadCounts } from './recorder.js';
import { type TurnMemory, Turns, WITHOUT_TURN } from './turns.js';

const WORKER = new URL('./worker.js', import.meta.url);

export class CountingPool extends ProbedPool<ThreadCounts> {
  private readonly turns: Turns;
  /** For each thread, the requests that have not been sent yet. */
  private readonly held = new Map<number, (() => void)[]>();
  private unanswered = 0;

  constructor(
    options: WatchOptions,
    memory: TurnMemory,
    private readonly seed: number,
  ) {
    super(options, WORKER, memory);
    this.turns = new Turns(memory);
  }

  override start(entry: URL, index?: number) {
    const thread = super.start(entry, index);
    const call = thread.call.bind(thread);
    const queue: (() => void)[] = [];
    if (index !== undefined) this.held.set(index, queue);
    thread.call = (method, ...rest) => {
      const send = () => this.awaitAnswer(call(method, ...rest));
      if (index === undefined || WITHOUT_TURN.includes(method)) return send();
      this.releaseSoon();
      return new Promise((resolve, reject) => queue.push(() => send().then(resolve, reject)));
    };
    return thread;
  }

  private async awaitAnswer<Answer>(answer: Promise<Answer>): Promise<Answer> {
    this.unanswered++;
    try {
      return await answer;
    } finally {
      this.unanswered--;
      this.releaseSoon();
    }
  }

  // By then the benchmark has made every request that follows from the last answer.
  private releaseSoon(): void {
    setImmediate(() => {
      const asked = [...this.held].filter(([, queue]) => queue.length > 0);
      if (this.unanswered > 0 || asked.length === 0) return;
      this.turns.arrange(this.held.size, new Random(this.seed));
      this.turns.release(asked.map(([thread]) => thread));
      for (const [, queue] of asked) queue.shift()?.();
    });
  }
}
