// `show` runs in loops and previews, so it has a bundle to itself: one file to load, where the whole program has dozens.
import { registerShow } from './commands/show.js';
import { runProgram } from './program.js';

await runProgram([registerShow]);
