import { racyPop } from './parts/racy-pop.mjs';

export default racyPop('atomic');
