// Jepsen has one `value` where a call has arguments and a result. The model's signatures say which is which.
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Budget } from '../linearize/budget.js';
import type { Model, Signature } from '../linearize/models/model.js';
import { operationNames, spellingIn } from '../linearize/models/signatures.js';
import { isPending, UNCHECKED } from '../linearize/operation.js';
import { sameValue, showValue } from '../linearize/values.js';
import { modelsWith } from './infer-model.js';
import { takeLateValues } from './late-values.js';
import type { Call, History } from './pair.js';

function spellings({ file, names }: History, model: Model): Map<string, string> {
  const known = operationNames(model) ?? [];
  const spelt = new Map<string, string>();
  for (const [written, line] of names) {
    const name = spellingIn(model, written);
    if (name === undefined) {
      const [other] = modelsWith([...names.keys()]);
      const advice = didYouMean(written, known) || (other ? ` Try --model ${other}.` : '');
      const cause = `the ${model.name} model has no operation "${written}" (it has ${known.join(', ')}).`;
      throw new InputError(cause + advice, { file, line });
    }
    spelt.set(written, name);
  }
  return spelt;
}

/** Where most calls have a key, one without would be checked against an object of its own. */
function refuseMissingKeys({ calls, file }: History, model: Model): void {
  const keyed = calls.find(({ key }) => key !== undefined);
  const lacksKey = (call: Call): boolean =>
    call.key === undefined && !call.hasArgs && !(isPending(call) && /^(read|get|peek)$/.test(call.op));
  const bare = keyed && calls.find(lacksKey);
  if (
    !bare ||
    !model.signatures ||
    Object.values(model.signatures).some(({ parameters }) => parameters[0] === 'key')
  )
    return;
  throw new InputError(`this ${bare.op} has no key, but the ${keyed.op} on line ${keyed.line} has one`, {
    file,
    line: bare.line,
  });
}

/** A user's method may take nil and return something, so its `:ok` gives the argument only where nothing else can. */
function withoutOwnArguments(
  { calls }: History,
  signatures: Readonly<Record<string, Signature>>,
): Record<string, Signature> {
  const mayTakeKey = calls.every(({ op }) => signatures[op].parameters.length > 0);
  const given = new Set(
    calls.filter(({ key, value }) => value != null || (mayTakeKey && key !== undefined)).map(({ op }) => op),
  );
  return Object.fromEntries(
    Object.entries(signatures).map(([op, { okValue: _, ...rest }]) => [
      op,
      given.has(op) || rest.parameters.length === 0 ? rest : signatures[op],
    ]),
  );
}

/** The calls that failed, with their arguments. They had no effect, so one that the model cannot take is left out. */
export function boundFailures(history: History, model: Model): Call[] {
  const spelt = spellings(history, model);
  return history.failures.flatMap((failure) => {
    const call = { ...failure, op: spelt.get(failure.op) as string };
    const signature = model.signatures?.[call.op];
    const takesKey = call.key !== undefined && signature?.parameters[0] === 'key';
    if (!signature || (bindArguments(call, signature, takesKey) ?? signature.fault?.(call))) return [];
    return takesKey && model.keyOf && !call.hasArgs ? { ...call, key: undefined } : call;
  });
}

/** Fills in each call's `args` and `result`, and refuses what the model cannot take. */
export function bind(history: History, model: Model, isBuiltin: boolean, budget: Budget): void {
  const { signatures } = model;
  const spelt = spellings(history, model);
  for (const call of history.calls) call.op = spelt.get(call.op) as string;
  if (signatures) takeLateValues(history, isBuiltin ? signatures : withoutOwnArguments(history, signatures));
  if (isBuiltin) refuseMissingKeys(history, model);
  const { calls, file } = history;
  // Where no operation could do without an argument and some have no value, the key is that argument.
  const keyIsArgument =
    [...spelt.values()].every((name) => signatures?.[name].parameters.length) &&
    calls.some(({ key, value, hasArgs }) => key !== undefined && value == null && !hasArgs);
  for (const call of calls) {
    budget.spend();
    const signature = signatures?.[call.op];
    let fault: string | undefined;
    if (signature) {
      const takesKey = call.key !== undefined && (keyIsArgument || signature.parameters[0] === 'key');
      fault = bindArguments(call, signature, takesKey);
      if (!isPending(call)) call.result = resultOf(call, signature, takesKey);
      fault ??= signature.fault?.(call);
      if (takesKey && model.keyOf && !call.hasArgs) call.key = undefined;
    } else {
      if (!call.hasArgs && call.value != null) call.args = [call.value];
      if (!isPending(call)) call.result = call.hasArgs && call.answer === undefined ? UNCHECKED : call.answer;
    }
    if (fault) throw new InputError(fault, { file, line: call.line });
  }
}

function bindArguments(
  call: Call,
  { parameters, optional }: Signature,
  takesKey: boolean,
): string | undefined {
  if (call.hasArgs) {
    const fits = optional || call.args.length === parameters.length;
    return fits ? undefined : `${call.op} takes [${parameters.join(', ')}], not ${showValue(call.args)}`;
  }
  const wanted = parameters.length - Number(takesKey);
  const { key, value } = call;
  if (wanted === 0 || (optional && value == null)) {
    if (takesKey) call.args = [key];
  } else if (wanted === 1) {
    if (value === undefined && parameters[0] !== 'key') return `${call.op} needs a value`;
    if (value == null && !takesKey && parameters[0] === 'key') return `${call.op} needs a key`;
    call.args = takesKey ? [key, value] : [value];
  } else if (Array.isArray(value) && (optional || value.length === wanted)) {
    call.args = takesKey ? [key, ...value] : value;
  } else {
    const shape = `[${parameters.slice(-wanted).join(' ')}]`;
    const keyField = !takesKey && parameters[0] === 'key' ? 'a key field, or ' : '';
    return `${call.op} needs ${keyField}the value ${shape}, not ${showValue(value)}`;
  }
  return undefined;
}

function resultOf(call: Call, signature: Signature, takesKey: boolean): unknown {
  const { parameters, okMeans, answers } = signature;
  const { answer, value } = call;
  if (call.hasResult) return answer;
  if (okMeans === UNCHECKED || (call.hasArgs && answer === undefined)) return UNCHECKED;
  const keyOnly = parameters.length === 1 && (takesKey || parameters[0] === 'key');
  const repeats = value != null && parameters.length > 0 && !keyOnly && !answers && sameValue(answer, value);
  if (signature.asks && !repeats && answer !== undefined) return answer;
  if (okMeans === true) return typeof answer === 'boolean' && !repeats ? answer : true;
  // An `:ok` that repeats the invocation's value says only that the call succeeded.
  if (repeats || (answer === undefined && parameters.length > 0 && !keyOnly)) return okMeans ?? UNCHECKED;
  return answer;
}
