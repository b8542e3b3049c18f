// The module of every worker of a counted pass. It makes the thread repeatable and its accesses visible,
// and then loads the benchmark's own module.
import { fixRandomnessAndId, replaceClocks } from '../../instrument/determinism.js';
import { buffersIn, intercept, memoryOf, observe, withProxies } from '../../instrument/index.js';
import { isNativeView, replace } from '../../instrument/natives.js';
import { isListed, track } from '../../instrument/view.js';
import { KINDS } from '../../kinds/index.js';
import { subject } from '../../workers/life-cycle.js';
import { setProbe } from '../../workers/probe.js';
import { heartbeat, workerSettings } from '../../workers/serve.js';
import { readScripts } from '../inspector.js';
import type { ProbeApi, ProbeSettings } from '../probed-pool.js';
import { startCoverage } from './coverage.js';
import { announcingCalls } from './operations.js';
import { Recorder, type ThreadCounts } from './recorder.js';
import { regionsOf } from './regions.js';
import { Scheduler } from './scheduler.js';
import { type TurnMemory, Turns, WITHOUT_TURN } from './turns.js';
import { bitOf } from './unseen.js';
import { watchUnseen } from './watch-unseen.js';

const { entry, thread, own: memory } = workerSettings<ProbeSettings<TurnMemory>>();
const turns = new Turns(memory, thread);
const recorder = new Recorder(turns);
const scheduler = new Scheduler(turns, recorder);
const loaded = (): boolean => subject !== undefined;
const isBenchmarks = (view: unknown): boolean => isNativeView(view) && !isListed(view.buffer);

heartbeat.beat();
const noteUnseen = watchUnseen((what) => turns.addUnseen(bitOf(what)), {
  loaded,
  counting: () => recorder.active,
});
if (thread !== undefined) {
  startCoverage();
  intercept();
  // A benchmark's own views arrive by structured clone, without proxies, and it waits on them.
  for (const name of ['load', 'wait', 'waitAsync', 'notify']) {
    replace(
      Atomics,
      name,
      (intercepted) => (view, index, first, second) =>
        intercepted(isBenchmarks(view) ? track(view) : view, index, first, second),
    );
  }
  replaceClocks(() => scheduler.readClock(), loaded);
}
fixRandomnessAndId(thread ?? -1);

setProbe({
  takesTurns: true,
  methods: { takeReport: () => recorder.counts, readScripts } satisfies ProbeApi<ThreadCounts>,

  async serve(method, run) {
    const needsTurn = thread !== undefined && !WITHOUT_TURN.includes(method);
    if (needsTurn) {
      scheduler.enter();
      observe(scheduler);
    }
    try {
      return await run();
    } finally {
      observe(undefined);
      recorder.stop();
      noteUnseen();
      if (needsTurn) turns.leave();
    }
  },

  async attach(given, attach) {
    const shared = withProxies(given);
    for (const [id, buffer] of buffersIn(shared).entries()) memoryOf(buffer).id = id;
    recorder.regions = regionsOf(shared);
    const { continuations = [] } = KINDS[subject.kind];
    const beforeCall = (name: string) => scheduler.beforeCall(continuations.includes(name));
    // A benchmark asks for `stats` during a round, but it is no part of the workload.
    return announcingCalls(await attach(shared), beforeCall, ['stats']);
  },

  startRound() {
    if (turns.counting) recorder.start();
  },
});

heartbeat.beat();
await import(entry);
