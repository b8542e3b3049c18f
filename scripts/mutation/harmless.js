/** Mutants that change no result of any operation, each by a part of its name, with the reason. */
export const HARMLESS = {};
