// Compiled, never run: where Node's types are present, ours use them.
import type { AssertionError } from 'node:assert';
import { receiveMessageOnPort } from 'node:worker_threads';
import * as version3 from 'fast-check-3';
import * as version5 from 'fast-check-5';
import type { AttachContext, CustomSubject, VerdictError } from 'threadmill';

export function use({ ports: [port] }: AttachContext, error: VerdictError): AssertionError {
  receiveMessageOnPort(port.on('close', () => {}));
  // @ts-expect-error: a port is not `any`.
  port.absent();
  return error;
}

export const operations: CustomSubject['operations'] = { old: version3.nat(), new: version5.nat() };
