// Jepsen has one `value` where a call has arguments and a result. The model's signatures say which is which.
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Budget } from '../linearize/budget.js';
import type { Model, Signature } from '../linearize/models/model.js';
import { operationNames, spellingIn } from '../linearize/models/signatures.js';
import { isPending, UNCHECKED } from '../linearize/operation.js';
import { sameValue, showValue } from '../linearize/values.js';
import { modelsWith } from './infer-model.js';
import type { Call, History } from './pair.js';

const isPair = (value: unknown): value is [unknown, unknown] => Array.isArray(value) && value.length === 2;

/** Jepsen's independent tests write every value as `[key value]`, which shows in reads of `[key nil]`. */
export function unwrapKeys({ calls }: History): void {
  const keyed = ({ key, value, answer, hasResult }: Call): boolean =>
    key === undefined &&
    isPair(value) &&
    (answer === undefined || hasResult || (isPair(answer) && sameValue(answer[0], value[0])));
  const readsKey = ({ op, value }: Call): boolean =>
    /^(read|get)$/i.test(op) && (value as unknown[])[1] === null;
  if (!calls.every(keyed) || !calls.some(readsKey)) return;
  for (const call of calls) {
    [call.key, call.value] = call.value as unknown[];
    if (!call.hasResult && isPair(call.answer)) call.answer = call.answer[1];
  }
}

function spellings({ file, names }: History, model: Model): Map<string, string> {
  const known = operationNames(model) ?? [];
  const spelt = new Map<string, string>();
  for (const [written, line] of names) {
    const name = spellingIn(model, written);
    if (name === undefined) {
      const [other] = modelsWith([...names.keys()]);
      const advice = other ? ` Try --model ${other}.` : didYouMean(written, known);
      const cause = `the ${model.name} model has no operation "${written}" (it has ${known.join(', ')}).`;
      throw new InputError(cause + advice, { file, line });
    }
    spelt.set(written, name);
  }
  return spelt;
}

/** Fills in each call's `args` and `result`, and refuses what the model cannot take. */
export function bind(history: History, model: Model, budget: Budget): void {
  const { calls, file } = history;
  const { signatures } = model;
  const spelt = spellings(history, model);
  // Where no operation could do without an argument and some have no value, the key is that argument.
  const keyIsArgument =
    [...spelt.values()].every((name) => signatures?.[name].parameters.length) &&
    calls.some(({ key, value, hasArgs }) => key !== undefined && value == null && !hasArgs);
  for (const call of calls) {
    budget.spend();
    call.op = spelt.get(call.op) as string;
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

function resultOf(call: Call, { parameters, okMeans, answers }: Signature, takesKey: boolean): unknown {
  const { answer, value } = call;
  if (call.hasResult) return answer;
  if (okMeans === UNCHECKED || (call.hasArgs && answer === undefined)) return UNCHECKED;
  const keyOnly = parameters.length === 1 && (takesKey || parameters[0] === 'key');
  const repeats = value != null && parameters.length > 0 && !keyOnly && !answers && sameValue(answer, value);
  if (okMeans === true) return typeof answer === 'boolean' && !repeats ? answer : true;
  // An `:ok` that repeats the invocation's value says only that the call succeeded.
  if (repeats || (answer === undefined && parameters.length > 0 && !keyOnly)) return okMeans ?? UNCHECKED;
  return answer;
}
