import { racyPop } from './parts/racy-pop.mjs';

export default racyPop('two-step');
