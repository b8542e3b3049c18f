// A worker's line to its own engine, and the source of the scripts that it has loaded.
import { type Debugger, Session } from 'node:inspector';
import { findSourceMap } from 'node:module';
import { type ScriptText, scriptKey } from './script.js';

const session = new Session();
session.connect();
// The library may load before the subject does.
process.setSourceMapsEnabled(true);

/** A session with one's own thread answers before `post` returns. */
export function ask<Answer = void>(method: string, parameters: object = {}): Answer {
  let answer: [Error | null, unknown] = [new Error(`the engine did not answer ${method}`), undefined];
  session.post(method, parameters, (error, result) => {
    answer = [error, result];
  });
  if (answer[0]) throw answer[0];
  return answer[1] as Answer;
}

export function sourceOf(scriptId: string): string {
  return ask<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId }).scriptSource;
}

/** Calls `work` with every script of this thread, while their sources can be asked for. */
export function withScripts<Result>(work: (scripts: Debugger.ScriptParsedEventDataType[]) => Result): Result {
  const scripts: Debugger.ScriptParsedEventDataType[] = [];
  session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params));
  ask('Debugger.enable');
  try {
    return work(scripts);
  } finally {
    session.removeAllListeners('Debugger.scriptParsed');
    ask('Debugger.disable');
  }
}

/** The code that ran, which for TypeScript is not what the file holds. */
export function readScripts(keys: string[]): ScriptText[] {
  return withScripts((scripts) =>
    scripts.flatMap(({ url, scriptId }) => {
      const key = scriptKey(url);
      if (key === undefined || !keys.includes(key)) return [];
      return [{ key, source: sourceOf(scriptId), map: (findSourceMap(url) ?? findSourceMap(key))?.payload }];
    }),
  );
}
