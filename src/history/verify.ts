import { setImmediate } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { InputError } from '../base/errors.js';
import { printable } from '../base/escape.js';
import { Budget, OutOfBudget } from '../linearize/budget.js';
import { linearize, type Outcome } from '../linearize/index.js';
import type { Model } from '../linearize/models/model.js';
import { isPending } from '../linearize/operation.js';
import type { Explanation } from '../linearize/outcome.js';
import { sameValue } from '../linearize/values.js';
import { withLittleGarbage } from '../platform/garbage.js';
import type { FileVerdict, VerifyResult } from '../results/verify.js';
import { bind } from './bind.js';
import { causesOf } from './causes.js';
import { inferModel } from './infer-model.js';
import type { History } from './pair.js';
import { type HistoryEntry, type HistoryOperation, readHistoryFile, readHistoryItems } from './read.js';
import { builtinModel, type ModelSource, type ResolvedModel, resolveModel } from './resolve-model.js';
import { nameTransactions, unwrapKeys } from './tuples.js';
import { reportExplanation } from './verdict.js';

export type { StepInput, StepModel } from '../linearize/models/from-steps.js';
export type { HistoryEntry, HistoryOperation } from './read.js';
export type { ModelSource } from './resolve-model.js';
export type { FileVerdict, VerifyResult };

export interface VerifyOptions {
  /** Files of histories, in any of the formats. `-` is standard input. */
  files?: readonly string[] | undefined;
  /** A history in memory: entries in Jepsen's manner, or whole operations with their times. */
  history?: readonly (HistoryEntry | HistoryOperation)[] | undefined;
  /** Without it, a built-in model is inferred for each history. */
  model?: ModelSource | undefined;
  /** The model's state at the start. */
  initial?: unknown;
  /** The budget for each history, in milliseconds. The default is a minute. */
  time?: number | undefined;
  /** The bytes that the search may use to remember where it has been. The default is 1 GiB, or less on a small machine. */
  memory?: number | undefined;
  /** @internal Called as each verdict is reached. There is an outcome if a search ran. */
  onVerdict?: (verdict: FileVerdict, outcome: Outcome | undefined) => void;
  /** @internal Called once the model is loaded. From then on Ctrl-C ends the call with the verdicts so far. */
  listenForSigint?: () => AbortSignal;
}

const DEFAULT_TIME = 60_000;
const MODEL_GRACE_MS = 400;

/**
 * Decides whether histories are linearizable. A bad history gets the verdict `error` and costs the
 * others nothing; bad options throw an `InputError`.
 */
export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  const { files = [], history, time = DEFAULT_TIME, memory } = options;
  if (files.length === 0 && !history)
    throw new InputError('there is nothing to verify. Give files or a history.');
  if (files.indexOf('-') !== files.lastIndexOf('-'))
    throw new InputError('standard input (-) can be read only once');
  const chosen = options.model === undefined ? undefined : await resolveModel(options.model);
  // A wrong initial state is a fault of the options, not of each file.
  chosen?.make(options.initial);

  const sources = files.map((path): Source => {
    const file = path === '-' ? '<stdin>' : path;
    return { file, read: (budget) => readHistoryFile(path, file, budget, chosen?.origin !== undefined) };
  });
  if (history)
    sources.push({ file: '<history>', read: (budget) => readHistoryItems(history, '<history>', budget) });
  const signal = options.listenForSigint?.();
  const verdicts: FileVerdict[] = [];
  for (const source of sources) {
    const work = () =>
      withLittleGarbage(() => judge(source, chosen, new Budget({ time, memory }), options.initial));
    const judged = signal ? await unlessInterrupted(work, signal) : work();
    if (!judged) return { format: 1, files: verdicts, interrupted: true };
    verdicts.push(judged.report);
    options.onVerdict?.(judged.report, judged.outcome);
  }
  return { format: 1, files: verdicts };
}

/** A search never yields to a signal's listener, but Ctrl-C can break into a script. */
async function unlessInterrupted<Value>(work: () => Value, signal: AbortSignal): Promise<Value | undefined> {
  // A signal that came between two searches is heard only after a whole turn of the event loop.
  await setImmediate();
  await setImmediate();
  try {
    return signal.aborted
      ? undefined
      : runInNewContext('work()', { work }, { breakOnSigint: true, displayErrors: false });
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw thrown;
    return undefined;
  }
}

interface Source {
  file: string;
  read(budget: Budget): History;
}

function judge(
  { file, read }: Source,
  chosen: ResolvedModel | undefined,
  budget: Budget,
  initial: unknown,
): { report: FileVerdict; outcome: Outcome | undefined } {
  const started = performance.now();
  const report: FileVerdict = {
    file,
    verdict: 'unknown',
    operations: 0,
    pending: 0,
    failed: 0,
    warnings: [],
    seconds: 0,
  };
  let outcome: Outcome | undefined;
  try {
    const history = read(budget);
    const { calls, failures, warnings } = history;
    Object.assign(report, {
      operations: calls.length,
      pending: calls.filter(isPending).length,
      failed: failures.length,
      warnings,
    });
    if (report.operations === report.pending) {
      const why = calls.length === 0 ? 'no operation took effect' : 'no operation completed';
      warnings.push(`${file}: nothing was checked, because ${why}`);
    }
    const own = chosen?.origin ? chosen.make(initial) : undefined;
    if (!own && (!chosen || chosen.make().name === 'multi-register')) nameTransactions(history);
    unwrapKeys(history, own);
    const model = own ?? modelFor(history, chosen, initial);
    if (model) {
      Object.assign(report, { model: model.name, inferred: !chosen && history.model === undefined });
      bind(history, model, !own, budget);
      const search = (): Outcome => linearize(model, history.calls, { budget });
      const found = own ? withTimeout(search, budget) : search();
      if (found.verdict === 'not-linearizable') {
        refuseUnclear(history, found.explanation);
        if (!own) found.explanation.causes.push(...causesOf(history, model, found.explanation, initial));
      }
      outcome = found;
    }
    report.verdict = outcome?.verdict ?? 'linearizable';
    if (outcome?.verdict === 'unknown') report.reason = outcome.reason;
    if (outcome?.verdict === 'not-linearizable') report.explanation = reportExplanation(outcome.explanation);
  } catch (thrown) {
    if (thrown instanceof OutOfBudget) report.reason = thrown.reason;
    else if (thrown instanceof InputError)
      Object.assign(report, { verdict: 'error', error: printable(thrown.message) });
    else throw thrown;
  }
  report.seconds = Math.round(performance.now() - started) / 1000;
  return { report, outcome };
}

/** A call with an unknown argument was left out. That can confirm a history, but not refute one that it could have mended. */
function refuseUnclear({ unclear, file }: History, { culprit, key }: Explanation): void {
  const call = unclear.find(
    (one) => one.start <= culprit.end && (one.key === undefined || sameValue(one.key, culprit.key ?? key)),
  );
  if (!call) return;
  const cause = `this ${call.op} never completed, so its value is not known, and the ${culprit.op} on line ${culprit.line} is impossible without it. Record the value with the invocation.`;
  throw new InputError(cause, { file, line: call.line });
}

/** Undefined where none is named and none is needed, because nothing took effect. */
function modelFor(history: History, chosen: ResolvedModel | undefined, initial: unknown): Model | undefined {
  if (chosen) return chosen.make(initial);
  if (history.model === undefined && history.calls.length === 0) return undefined;
  const { file } = history;
  const make = builtinModel(history.model ?? inferModel(history), { file, line: 1 });
  try {
    return make(initial);
  } catch (thrown) {
    throw thrown instanceof InputError ? new InputError(thrown.message, { file }) : thrown;
  }
}

/** A user's model may loop for ever, and only the timeout of a script can stop that. */
function withTimeout(search: () => Outcome, budget: Budget): Outcome {
  const timeout = Math.ceil(Math.min(Math.max(budget.timeLeft, 0) + MODEL_GRACE_MS, 2 ** 31 - 1));
  try {
    return runInNewContext('search()', { search }, { timeout, displayErrors: false });
  } catch (thrown) {
    throw (thrown as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
      ? new OutOfBudget('time')
      : thrown;
  }
}
