import { InvalidResult } from '../workers/fault.js';

/** A lock, a semaphore or a barrier has let a thread through that should have waited. */
export class EarlyEntry extends InvalidResult {}
