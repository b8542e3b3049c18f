// Tells from its text how a source file is meant to run, whatever the package.json above it says.

const ESM_SYNTAX = /(?:^|;)\s*(?:import\s*(?:['"{*]|[\w$]+\s*(?:,|from\b))|export\s*(?:[{*]|\s[a-z]))/m;
const COMMONJS_NAMES = /\b(?:__dirname|__filename|module\.exports)\b|\brequire\s*[(.]|^\s*export\s*=/m;

/** Whether source has imports or exports, and leans on nothing that only CommonJS provides. */
export function isEsModule(source: string): boolean {
  const code = source.replace(/^\s*(?:\/\/|\/?\*).*$/gm, '');
  return ESM_SYNTAX.test(code) && (/\bimport\.meta\b/.test(code) || !COMMONJS_NAMES.test(code));
}
