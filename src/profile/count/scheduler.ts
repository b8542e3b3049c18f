// Decides when this thread passes its turn: before an operation, and when it spins or sleeps. The
// benchmark's own waiting is treated as the subject's is, so a kind needs no code for taking turns.
import {
  type Access,
  type Observer,
  type SharedView,
  UNLISTED,
  type WaitResult,
} from '../../instrument/index.js';
import { SpinDetector } from '../../instrument/spin.js';
import { EventLoop } from './event-loop.js';
import type { Recorder } from './recorder.js';
import { CALL_MS, type Turns } from './turns.js';

/** The fruitless accesses that a thread makes before it gives way. */
const PATIENCE = 2;
/** A loop whose values keep changing may be waiting too, and so may one that only reads the clock. */
const LONGEST_TURN = 100_000;
const CLOCK_READ_WEIGHT = 100;
const CLOCK_READ_MS = CALL_MS / 10;
/** Outside a round, so that a benchmark gives up on a structure that would take hours to fill. */
const SET_UP_ACCESS_MS = CALL_MS / 50;

export class Scheduler implements Observer {
  private readonly spin = new SpinDetector();
  private readonly events: EventLoop;
  private length = 0;
  /** Naming a file makes an access of Node's own, to learn the working folder. */
  private recording = false;

  constructor(
    private readonly turns: Turns,
    private readonly recorder: Recorder,
  ) {
    this.events = new EventLoop(turns);
  }

  /** Waits for the first turn of a request. */
  enter(): void {
    this.turns.enter();
    this.restart();
    this.events.resume();
  }

  /** Outside a counted round, a thread keeps its turn for as long as it gets on, which is far quicker. */
  beforeCall(continuesOperation: boolean): void {
    if (!this.turns.held) return;
    this.turns.advance(CALL_MS);
    if (this.recorder.active && !continuesOperation) this.turns.pass();
    this.restart();
  }

  readClock(): number {
    if (!this.turns.held) return this.turns.now;
    this.turns.advance(CLOCK_READ_MS);
    this.lengthen(CLOCK_READ_WEIGHT);
    return this.turns.now;
  }

  readonly access = (kind: Access, view: SharedView, index: number, count: number): void => {
    const { turns, spin, recorder } = this;
    if (!turns.held || this.recording) return;
    const address = view.addressOf(index);
    spin.note(kind, view.memory.id, address, view.memory.words[address >>> 2]);
    this.lengthen(spin.excess > PATIENCE ? LONGEST_TURN : 1);
    this.recording = true;
    if (recorder.active) recorder.add(kind, view, index, count, this.access);
    else turns.advance(SET_UP_ACCESS_MS);
    this.recording = false;
  };

  sleep(view: SharedView, index: number, timeout: number): WaitResult {
    const wait = this.startWait(view, index, timeout);
    for (;;) {
      const result = wait.poll();
      if (result) return result;
      this.turns.sleep(wait.deadline);
      this.restart();
    }
  }

  sleepAsync(view: SharedView, index: number, timeout: number): Promise<WaitResult> {
    const { deadline, poll } = this.startWait(view, index, timeout);
    return new Promise((resolve) => {
      const ended = (result: WaitResult) => () => {
        this.restart();
        resolve(result);
      };
      this.events.add({
        deadline,
        poll() {
          const result = poll();
          return result && ended(result);
        },
      });
    });
  }

  setTimer(fire: () => void, delay: number, repeats: boolean): () => void {
    return this.events.setTimer(fire, delay, repeats);
  }

  wake(view: SharedView, index: number, count: number): number {
    const { id } = view.memory;
    return this.turns.wake(id, view.addressOf(index), id === UNLISTED ? Infinity : count);
  }

  /** `poll` gives the wait's result once it has ended. */
  private startWait(view: SharedView, index: number, timeout: number) {
    const { turns } = this;
    const { id } = view.memory;
    const join = () => turns.addWaiter(id, view.addressOf(index));
    const expected = view.raw[index];
    const deadline = turns.now + timeout;
    let ticket = join();
    const poll = (): WaitResult | undefined => {
      if (!turns.isWaiting(ticket)) {
        if (id !== UNLISTED || view.raw[index] !== expected) return 'ok';
        // The benchmark's own buffers have no numbers, so that was for the same address of another.
        ticket = join();
      }
      if (turns.now < deadline) return undefined;
      turns.removeWaiter(ticket);
      return 'timed-out';
    };
    return { deadline, poll };
  }

  private lengthen(weight: number): void {
    this.length += weight;
    if (this.length < LONGEST_TURN) return;
    this.turns.pass();
    this.restart();
  }

  private restart(): void {
    this.spin.reset();
    this.length = 0;
  }
}
