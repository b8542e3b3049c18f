// A module hook that runs files written as ES modules as such, even in a CommonJS package. Compiled
// to CommonJS they would lose top-level await.
import { readFileSync } from 'node:fs';
import type { ResolveFnOutput, ResolveHook, ResolveHookContext } from 'node:module';
import { parse } from 'es-module-lexer/js';
import { adjustCompiler } from './compiler-settings.js';
import { isEsModule } from './module-format.js';

function withFormat(resolved: ResolveFnOutput): ResolveFnOutput {
  const url = new URL(resolved.url);
  const isUsersFile =
    url.protocol === 'file:' && /\.[jt]sx?$/.test(url.pathname) && !url.pathname.includes('/node_modules/');
  if (!isUsersFile || resolved.format?.startsWith('module')) return resolved;
  return isEsModule(readFileSync(url, 'utf8'), parse) ? { ...resolved, format: 'module' } : resolved;
}

/** For `register`, whose hooks run in a thread of their own. tsx compiles there too. */
export const initialize = adjustCompiler;
export const resolve: ResolveHook = async (specifier, context, next) =>
  withFormat(await next(specifier, context));

/** For `registerHooks`, whose hooks also see `require`. */
export function resolveSync(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => ResolveFnOutput,
): ResolveFnOutput {
  const resolved = next(specifier, context);
  return [...context.conditions].includes('require') ? resolved : withFormat(resolved);
}
