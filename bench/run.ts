import { runSuite } from './suite.js';

runSuite('bench');
