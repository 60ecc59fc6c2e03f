import { registerApp } from './commands/app.js';
import { registerCameras } from './commands/cameras.js';
import { registerCompletion } from './commands/completion.js';
import { registerConfig } from './commands/config.js';
import { registerConvert } from './commands/convert.js';
import { registerDoctor } from './commands/doctor.js';
import { registerFaces } from './commands/faces.js';
import { registerFilter } from './commands/filter.js';
import { registerInfo } from './commands/info.js';
import { registerScenes } from './commands/scenes.js';
import { registerSearch } from './commands/search.js';
import { registerSetup } from './commands/setup.js';
import { registerShow } from './commands/show.js';
import { registerSnap } from './commands/snap.js';
import { registerTimelapse } from './commands/timelapse.js';
import { registerView } from './commands/view.js';
import { registerWatch } from './commands/watch.js';
import { runProgram } from './program.js';

// Every command is registered on every run, so each imports its heavy parts inside its action.
const COMMANDS = [
  registerSnap,
  registerWatch,
  registerTimelapse,
  registerCameras,
  registerFilter,
  registerFaces,
  registerView,
  registerShow,
  registerInfo,
  registerConvert,
  registerScenes,
  registerSearch,
  registerDoctor,
  registerConfig,
  registerSetup,
  registerCompletion,
  // Last, or the commands would inherit its tolerance of stray arguments.
  registerApp,
];

await runProgram(COMMANDS);
