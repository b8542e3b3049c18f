// The public face of `threadmill`. An adapter imports it in every worker, so the calls load their work lazily.
export { type CheckOptions, check } from './api/check.js';
export { type RunOptions, run } from './api/run.js';
export { VerdictError } from './api/verdict-error.js';
export { type VerifyOptions, verify } from './api/verify.js';
export { InputError } from './base/errors.js';
export type {
  FileVerdict,
  HistoryEntry,
  HistoryOperation,
  StepInput,
  StepModel,
  VerifyResult,
} from './history/verify.js';
export type { CheckResult, Counterexample, SubjectCheck } from './results/check.js';
export type { Row, RunResult } from './results/run.js';
export * from './subjects/contract/index.js';
