import { SkipMap } from 'threadmill/structures';
import { conformance } from '../conformance.js';

conformance(SkipMap, { tiny: { seed: 1, retireBatch: 1 } });
