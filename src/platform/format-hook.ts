// A module hook that runs files written as ES modules as such, even in a CommonJS package. Compiled
// to CommonJS they would lose top-level await, and pay for a getter on every use of an import.
import { readFileSync } from 'node:fs';
import type { ResolveHook } from 'node:module';
import { isEsModule } from './module-format.js';

export const resolve: ResolveHook = async (specifier, context, next) => {
  const resolved = await next(specifier, context);
  const url = new URL(resolved.url);
  const isUsersFile =
    url.protocol === 'file:' && /\.[jt]sx?$/.test(url.pathname) && !url.pathname.includes('/node_modules/');
  if (!isUsersFile || resolved.format?.startsWith('module')) return resolved;
  return (await isEsModule(readFileSync(url, 'utf8'))) ? { ...resolved, format: 'module' } : resolved;
};
