// The module of a worker that only loads subjects, and creates and destroys their structures.
import { servePool } from '../workers/life-cycle.js';
import { KINDS } from './index.js';

servePool(KINDS);
