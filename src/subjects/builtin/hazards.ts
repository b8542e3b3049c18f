import { stackSubject } from '../reclamation/stack.js';

export default stackSubject(
  'hazards',
  'Hazards: a lock-free stack whose nodes wait for the shields that name them',
);
