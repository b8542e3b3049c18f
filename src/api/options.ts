// What the calls from code add to the options of their commands.

/** A built-in name, or a file by its path or URL. A relative path starts at the working directory. */
export type Source = string | URL;

export interface SubjectOptions {
  subject?: Source | undefined;
  subjects?: readonly Source[] | undefined;
}

export interface AssertOption {
  /** With `false`, the call resolves to its result whatever the verdict. */
  assert?: boolean | undefined;
}
