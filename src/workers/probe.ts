// Lets `profile` watch a kind's own benchmark from inside its workers. A kind need do nothing for it but
// begin each round at a `StartBarrier`. No hot loop asks for the probe.

export interface Probe {
  /** Carries out a request to this worker. */
  serve(method: string, run: () => unknown): Promise<unknown>;
  /** Stands between the subject's `attach` and the benchmark. Returns the operations that the benchmark calls. */
  attach?(shared: unknown, attach: (shared: unknown) => Promise<object>): Promise<object>;
  /** This thread has come to the start of a round, which lasts until the request is answered. */
  startRound(): void;
  /** What the profiler asks of this worker, beside the benchmark's own methods. */
  methods: Record<string, (...parameters: never[]) => unknown>;
  /** Set while only one thread runs at a time. An answer such as "empty" then needs no second look. */
  takesTurns?: boolean;
}

/** Absent, unless this worker belongs to a profile. */
export let probe: Probe | undefined;

/** Call it before the benchmark's module loads. */
export function setProbe(next: Probe): void {
  probe = next;
}
