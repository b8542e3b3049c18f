import { heartbeat } from '../../../workers/serve.js';

/** The operations of an allocator, as the hang detector knows them. */
export const ACTIVITY = {
  allocate: heartbeat.activity('allocate'),
  write: heartbeat.activity('write'),
  read: heartbeat.activity('read'),
  release: heartbeat.activity('release'),
  releaseAll: heartbeat.activity('releaseAll'),
  begin: heartbeat.activity('begin'),
  append: heartbeat.activity('append'),
  finalize: heartbeat.activity('finalize'),
  send: heartbeat.activity('send'),
  receive: heartbeat.activity('receive'),
} as const;

const { word } = heartbeat;

/** Says what this thread does next, and to which buffer. The same mark twice is no sign of life. */
export const mark = (buffer: number, activity: number): void => {
  word[0] = (buffer << 8) | activity;
};
