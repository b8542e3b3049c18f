import type { Budget } from './budget.js';
import type { Model } from './models/model.js';
import type { Operation } from './operation.js';
import type { Part } from './outcome.js';
import { identityOf } from './values.js';

/** Splits a history by object and by the model's key. It is linearizable exactly if every part is. */
export function split(model: Model, operations: readonly Operation[], budget: Budget): Part[] {
  const parts: Part[] = [];
  const byIdentity = new Map<unknown, Part>();
  for (const operation of operations) {
    budget.spend();
    const inner = model.keyOf?.(operation);
    const nested = operation.key !== undefined && inner !== undefined;
    const key = nested ? [operation.key, inner] : (operation.key ?? inner);
    const identity = identityOf(key);
    const part = byIdentity.get(identity);
    if (part) part.operations.push(operation);
    else {
      parts.push({ key, operations: [operation], initial: model.init(inner), verdict: 'unknown', order: [] });
      byIdentity.set(identity, parts[parts.length - 1]);
    }
  }
  return parts;
}
