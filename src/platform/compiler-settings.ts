// Makes tsx emit code that runs as fast as what `tsc` would emit. It has no option for that, so its calls
// of esbuild are intercepted. Two things in its usual output are slow:
//
// - It wraps every named function in a call that sets the name, each time the function is created.
// - In CommonJS, every use of an import goes through one getter that all exports share.
import { createRequire, Module } from 'node:module';

interface Output {
  code: string;
}

interface Esbuild {
  version: string;
  transform(source: string, options: object): Promise<Output>;
  transformSync(source: string, options: object): Output;
}

const SHARED_GETTER = '{get:()=>from[key],enumerable:!(desc=__getOwnPropDesc(from,key))||desc.enumerable}';
// Of the same length, so that the source map stays true.
const OWN_GETTER = '__exportOf(from,key)'.padEnd(SHARED_GETTER.length);
// An export's own getter is an arrow function, which works on any object and which the engine can inline.
const EXPORT_OF = `
;function __exportOf(from, key) {
  const { get, enumerable = true } = ({}).constructor.getOwnPropertyDescriptor(from, key) ?? {};
  return { enumerable, get: \`\${get}\`.startsWith('()=>') ? get : () => from[key] };
}`;

function withOwnGetters(output: Output): Output {
  if (!output.code.includes(SHARED_GETTER)) return output;
  return { ...output, code: output.code.replace(SHARED_GETTER, OWN_GETTER) + EXPORT_OF };
}

let adjusted = false;

/** Call it in each thread that will run tsx, before tsx is imported there. */
export function adjustCompiler(): void {
  if (adjusted) return;
  adjusted = true;
  const require = createRequire(createRequire(import.meta.url).resolve('tsx/package.json'));
  const esbuild = require('esbuild') as Esbuild;
  const exports = {
    ...esbuild,
    // The version is part of the key of tsx's cache, which other programs on the machine share.
    version: `${esbuild.version}+threadmill.1`,
    transform: (source, options) => esbuild.transform(source, { ...options, keepNames: false }),
    transformSync: (source, options) =>
      withOwnGetters(esbuild.transformSync(source, { ...options, keepNames: false })),
  } satisfies Esbuild;
  // A new entry, since `import` remembers what a module exported when it was first loaded.
  const filename = require.resolve('esbuild');
  require.cache[filename] = Object.assign(new Module(filename), { filename, exports, loaded: true });
}
