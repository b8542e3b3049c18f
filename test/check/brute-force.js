// Every outcome of a small program, by trying every order of its steps and every write that a read may return.
// It shares nothing with the explorer: happens-before is a set of events for each thread.

/** A step is { op, at, value, plain, unless }. It is skipped if the thread's last result is `unless`. */
export function outcomesOf(threads) {
  const outcomes = new Set();
  const visit = (states, writes) => {
    if (states.every(({ next }, thread) => next === threads[thread].length)) {
      outcomes.add(JSON.stringify(states.map(({ results }) => results)));
    }
    for (const [thread, state] of states.entries()) {
      const step = threads[thread][state.next];
      for (const [after, more] of step ? take(step, state, writes) : []) {
        visit(states.with(thread, { ...state, next: state.next + 1, ...after }), [...writes, ...more]);
      }
    }
  };
  visit(
    threads.map(() => ({ next: 0, results: [], before: [] })),
    [],
  );
  return [...outcomes].sort();
}

const INITIAL = { value: 0, plain: true, before: [] };

function take({ op, at, value, plain, unless }, { results, before }, writes) {
  if (unless !== undefined && results.at(-1) === unless) return [[{}, []]];
  const write = (written, known, after) => {
    const event = { at, value: written, plain, before: known };
    return [{ ...after, before: [...known, event] }, [event]];
  };
  if (op === 'store') return [write(value, before, {})];
  const all = [INITIAL, ...writes.filter((each) => each.at === at)];
  const hidden = (each) =>
    all.some((other) => before.includes(other) && (each === INITIAL || other.before.includes(each)));
  const newestSeen = all.findLastIndex((each) => each === INITIAL || !each.plain || before.includes(each));
  const readable =
    op !== 'load' ? all.slice(-1) : plain ? all.filter((each) => !hidden(each)) : all.slice(newestSeen);
  return readable.map((read) => {
    const known = plain || read.plain ? before : [...before, ...read.before, read];
    const after = { results: [...results, read.value], before: known };
    if (op === 'add') return write(read.value + value, known, after);
    return op === 'cas' && read.value === 0 ? write(value, known, after) : [after, []];
  });
}

const CODE = {
  store: ({ at, value, plain }) => (plain ? `w[${at}] = ${value}` : `Atomics.store(w, ${at}, ${value})`),
  load: ({ at, plain }) => (plain ? `r.push(w[${at}])` : `r.push(Atomics.load(w, ${at}))`),
  add: ({ at, value }) => `r.push(Atomics.add(w, ${at}, ${value}))`,
  cas: ({ at, value }) => `r.push(Atomics.compareExchange(w, ${at}, 0, ${value}))`,
};

/** The same program, as an adapter of the kind `test`. */
export function adapterOf(threads) {
  const code = (step) =>
    `${step.unless === undefined ? '' : `if (r.at(-1) !== ${step.unless}) `}${CODE[step.op](step)};`;
  const functions = threads.map((steps) => `(w) => { const r = []; ${steps.map(code).join(' ')} return r; }`);
  return `export default { name: 'drawn', kind: 'test', create: () => new Int32Array(new SharedArrayBuffer(8)),
    threads: [\n${functions.join(',\n')}] };`;
}
