import { runSuite } from './suite.js';

runSuite('eval');
