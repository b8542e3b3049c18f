/// <reference lib="esnext.disposable" preserve="true" />

/** `Symbol.dispose`, or the symbol that compilers use in its place where the engine has none. */
export const dispose: typeof Symbol.dispose = (Symbol.dispose ??
  Symbol.for('Symbol.dispose')) as typeof Symbol.dispose;
