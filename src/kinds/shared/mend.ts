// Drops calls from a program until every wait in it must end, in whatever order the threads go.
import { type Call, PHASES, type Program } from '../program.js';

/** A sequential model, as far as waiting goes. */
export interface WaitModel<State> {
  start: State;
  /** Whether the call may wait in this state, and each state that it may leave if it goes on. */
  step(state: State, call: Call): { mayWait: boolean; next: State[] };
  /** Equal for states that behave alike. Nothing where that cannot be told. */
  keyOf(state: State): unknown;
}

/** A call that may wait for ever, if there is one. */
function stuckCall<State>({ prefix, race, readBack }: Program, model: WaitModel<State>): Call | undefined {
  const visited = new Set<string>();
  // A stage is a list of calls in which each thread keeps its order. A call outside the race is one by itself.
  const stages = [...prefix.map((call) => [call]), race, ...readBack.map((call) => [call])];
  const search = (state: State, stage: number, left: Call[]): Call | undefined => {
    if (left.length === 0)
      return stage + 1 < stages.length ? search(state, stage + 1, stages[stage + 1]) : undefined;
    const identity = model.keyOf(state);
    const key = `${stage} ${left.map((call) => stages[stage].indexOf(call))} ${identity}`;
    if (identity !== undefined && visited.has(key)) return undefined;
    visited.add(key);
    const heads = left.filter((call) => left.find(({ thread }) => thread === call.thread) === call);
    const outcomes = heads.map((head) => model.step(state, head));
    if (outcomes.every(({ mayWait }) => mayWait)) return heads[0];
    for (const [at, { next }] of outcomes.entries()) {
      const rest = left.filter((call) => call !== heads[at]);
      for (const after of next) {
        const stuck = search(after, stage, rest);
        if (stuck) return stuck;
      }
    }
    return undefined;
  };
  return search(model.start, 0, stages[0]);
}

export function withoutStuckCalls<State>(program: Program, model: WaitModel<State>): Program {
  const mended = { ...program };
  for (let stuck = stuckCall(mended, model); stuck; stuck = stuckCall(mended, model)) {
    for (const phase of PHASES) mended[phase] = mended[phase].filter((call) => call !== stuck);
  }
  return mended;
}
