import { stackSubject } from '../reclamation/stack.js';

export default stackSubject('epochs', 'Epochs: a lock-free stack whose nodes wait for every pin');
