import { BTreeMap } from 'threadmill/structures';
import { conformance } from '../conformance.js';

conformance(BTreeMap, { tiny: { nodeSize: 2, retireBatch: 1 }, label: 'BTreeMap with the smallest nodes' });
conformance(BTreeMap);
