// The types of keys and values with which a subject is soaked.
import type { KeyType, ValueType } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';

export interface Types {
  keyType: KeyType;
  valueType: ValueType;
}

/** A type that the adapter does not rule out, and that it may not take. */
export interface TypeVariant {
  name: string;
  change: Partial<Types>;
}

/** Those that use the most of a heap come first. */
const TYPES: Types[] = [
  { keyType: 'string', valueType: 'bytes' },
  { keyType: 'int', valueType: 'int' },
  { keyType: 'int', valueType: 'string' },
  { keyType: 'string', valueType: 'int' },
  { keyType: 'int', valueType: 'bytes' },
  { keyType: 'string', valueType: 'string' },
];

const VARIANTS: TypeVariant[] = [
  { name: 'string keys', change: { keyType: 'string' } },
  { name: 'string values', change: { valueType: 'string' } },
  { name: 'byte values', change: { valueType: 'bytes' } },
];

/** The types that the subject must take. */
export function plainTypes({ keyType = 'int', valueType = 'int' }: SubjectInfo): Types {
  return { keyType, valueType };
}

export function variantsOf(info: SubjectInfo): TypeVariant[] {
  return VARIANTS.filter(({ change }) => !(change.keyType ? info.keyType : info.valueType));
}

/** Every pair of the plain types and those that worked. */
export function typesOf(info: SubjectInfo, passed: readonly TypeVariant[]): Types[] {
  const taken = [plainTypes(info), ...passed.map(({ change }) => change)];
  return TYPES.filter(
    ({ keyType, valueType }) =>
      taken.some((types) => types.keyType === keyType) &&
      taken.some((types) => types.valueType === valueType),
  );
}
