// The map. Each module owns one part of the page, and they meet in state.js.
import { startAnswer } from "./answer.js";
import { catchUp, startDatasets } from "./datasets.js";
import { startDrawing } from "./drawing.js";
import { startEditor } from "./editor.js";
import { startExports } from "./exports.js";
import { startFacilities } from "./facilities.js";
import { startHeat } from "./heat.js";
import { report, startNotices } from "./notice.js";
import { startProbe } from "./probe.js";
import { startQuestion } from "./question.js";
import { startSites } from "./sites.js";
import { startSolving } from "./solving.js";
import { startUploads } from "./uploads.js";
import { startUsers } from "./users.js";
import { loadBasemap, startView } from "./view.js";

const connect = () => catchUp().then(loadBasemap).catch(report);

// Listeners run in this order: a new dataset is cleared from the map and put in view before its
// question is formed, and that before it is solved.
startNotices(connect);
startDatasets();
startUploads();
startView();
startUsers();
startFacilities();
startSites();
startHeat();
startProbe();
startDrawing();
startEditor();
startAnswer();
startExports();
startQuestion();
startSolving();
connect();
