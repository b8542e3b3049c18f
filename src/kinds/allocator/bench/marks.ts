import { pulse } from '../../../workers/serve.js';

/** The operations of an allocator, as the watchdog knows them. */
export const ACTIVITY = {
  allocate: pulse.activity('allocate'),
  write: pulse.activity('write'),
  read: pulse.activity('read'),
  release: pulse.activity('release'),
  releaseAll: pulse.activity('releaseAll'),
  begin: pulse.activity('begin'),
  append: pulse.activity('append'),
  finalize: pulse.activity('finalize'),
  send: pulse.activity('send'),
  receive: pulse.activity('receive'),
} as const;

const { word } = pulse;

/** Says what this thread does next, and to which buffer. The same mark twice is no sign of life. */
export const mark = (buffer: number, activity: number): void => {
  word[0] = (buffer << 8) | activity;
};
