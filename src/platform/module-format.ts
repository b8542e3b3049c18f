// Tells from its text how a source file is meant to run, whatever the package.json above it says.
import type { parse as lex } from 'es-module-lexer/js';

const COMMONJS_NAMES = /\b(?:__dirname|__filename|module\.exports)\b|\brequire\s*[(.]|^\s*export\s*=/m;

/** Whether source leans on something that only CommonJS provides. */
export function needsCommonJs(source: string): boolean {
  return COMMONJS_NAMES.test(source.replace(/^\s*(?:\/\/|\/?\*).*$/gm, ''));
}

/** Whether source has imports or exports, and can do without CommonJS. The caller loads the lexer, since few need it. */
export function isEsModule(source: string, parse: typeof lex): boolean {
  try {
    const [imports, , , hasModuleSyntax] = parse(source);
    return hasModuleSyntax && (imports.some(({ type }) => type === 'import-meta') || !needsCommonJs(source));
  } catch {
    // JSX, or a syntax error, which the compiler will name.
    return !needsCommonJs(source);
  }
}
