// `show` has a bundle to itself: see scripts/setup/show-bundle.js.
import { registerShow } from './commands/show.js';
import { runProgram } from './program.js';

// Node's own ending would first wait for the compiler's threads, and take its heap apart.
void runProgram([registerShow]).then(() => process.stdout.write('', () => process.exit()));
