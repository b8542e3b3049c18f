// A value that is no number, string or byte array is stored as a string, so that every structure
// keeps, copies and compares it as it does any other:
//
//   [ TREE or GRAPH ][ tag ][ what the tag calls for ] ...
//
// GRAPH says that an object is met twice. A user's string that starts with either is encoded too.
// Equal values have equal text on every thread, and so has a value and its decoded copy.
// text.ts has the forms of a count and a float, and shapes.ts that of a shape.

export const TREE = 0x80;
export const GRAPH = 0x81;

export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  /** A count. */
  natural: 4,
  /** A float. */
  float: 5,
  /** A count, and that many units. */
  string: 6,
  /** Its hexadecimal digits as a string, with a sign. */
  bigint: 7,
  /** A count: the number of an object that came earlier, in the order of their tags. */
  reference: 8,
  /** A shape as a string, and a value for each name. */
  object: 9,
  /** The number of a shape that came earlier, and a value for each name. */
  likeObject: 10,
  /** A count, and that many values. */
  array: 11,
  /** An array with holes or named fields: its length, and its fields as a tagged object has them. */
  irregularArray: 12,
  /** A float. */
  date: 13,
  /** A count, and that many keys and values. */
  map: 14,
  /** A count, and that many values. */
  set: 15,
  /** Its source and its flags, as strings. */
  regExp: 16,
  /** Its bytes as a string. */
  buffer: 17,
  /** Its class as a string, its offset and length as counts, and its buffer as a value. */
  view: 18,
  /** Its class as a string, and those of its message, stack and cause that it has as fields. */
  error: 19,
  /** The primitive value inside. */
  boxed: 20,
} as const;

/** The classes of error that `structuredClone` tells apart. */
export const ERRORS: Record<string, ErrorConstructor> = {
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
};

/** Whether a stored string is an encoded value. */
export function isEncoded(text: string): boolean {
  return text.length > 0 && (text.charCodeAt(0) & ~1) === TREE;
}
