import { HARDWARE } from './hardware.js';
import { MEMORY } from './memory.js';
import type { Primitive } from './primitive.js';
import { SYNC } from './sync.js';
import { TAGGED } from './tagged.js';

/** Every primitive by name, in the order of the table. */
export const PRIMITIVES: Record<string, Primitive> = { ...HARDWARE, ...MEMORY, ...TAGGED, ...SYNC };
