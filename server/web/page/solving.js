// Turns state.question into state.answer, and again whenever the dataset changes.
//
// Most solves take milliseconds, so each is first tried as a plain request with a short deadline.
// One that needs longer becomes a job, whose value and bound are followed until it ends.
import { ApiError, datasetPath, json } from "./api.js";
import { byId, onClick, onSubmit } from "./dom.js";
import { markInvalid } from "./fields.js";
import { dismiss, isAbort, report } from "./notice.js";
import { COVERED } from "./problems.js";
import { readQuestion } from "./question.js";
import { coveredRequest, solveRequest } from "./requests.js";
import { on, state, update } from "./state.js";

const TRIAL_MS = 500;
const POLL_MS = 200;
const AS_GEOJSON = { format: "geojson" };

let running = new AbortController();
/** The question that is kept answered as the dataset changes. @type {Question | null} */
let followed = null;

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @param {Question} question
 * @returns {Answer}
 */
const blank = (question) => ({
  question, status: "searching", value: null, bound: null, elapsedMs: 0,
  sites: [], warnings: [], history: [],
});

/**
 * The GeoJSON form of an answer serves both to draw it and to download it.
 * @param {Answer} before
 * @param {SiteCollection} geojson
 * @returns {Answer}
 */
function withSolution(before, geojson) {
  const { status, value, bound, reason, warnings = [], elapsed_ms: elapsedMs } = geojson;
  const sites = geojson.features.map(({ properties }) => properties);
  return { ...before, status, value, bound, reason, warnings, elapsedMs, sites, geojson };
}

/**
 * A job starts from nothing, so for a while the trial's figures are the better ones.
 * @param {Answer} before
 * @param {Pick<Job, "value" | "bound">} figures
 * @param {number} ms
 * @returns {Answer}
 */
function withProgress(before, figures, ms) {
  const { minimises } = before.question.problem;
  /** @type {(a: number | null, b: number | null, least?: boolean) => number | null} */
  const best = (a, b, least) => (least ? Math.min : Math.max)(a ?? b ?? NaN, b ?? a ?? NaN);
  const [value, bound] = [
    best(before.value, figures.value, minimises),
    best(before.bound, figures.bound, !minimises),
  ].map((each) => (Number.isNaN(each) ? null : each));
  const history = [...before.history, { ms, value, bound }];
  return { ...before, status: "searching", value, bound, elapsedMs: ms, history };
}

/**
 * @param {string} path
 * @param {Answer} trial
 * @param {AbortSignal} signal
 */
async function runJob(path, trial, signal) {
  const began = performance.now();
  let answer = withProgress(trial, trial, 0);
  update({ answer });
  // Not abortable: a job whose id never arrived could not be cancelled.
  const headers = { Prefer: "respond-async" };
  /** @type {Job} */
  let job = await json(path, { body: solveRequest(trial.question), query: AS_GEOJSON, headers });
  const jobPath = `v1/jobs/${job.id}`;
  const isLive = () => job.status === "accepted" || job.status === "running";
  const cancel = () => json(jobPath, { method: "DELETE", keepalive: true }).catch(report);
  addEventListener("pagehide", cancel);
  try {
    while (isLive()) {
      await pause(POLL_MS);
      job = await json(jobPath, { signal });
      answer = withProgress(answer, job, performance.now() - began);
      update({ answer });
    }
  } finally {
    removeEventListener("pagehide", cancel);
    if (isLive()) cancel();
  }
  if (job.error) throw new ApiError(job.error);
  if (job.status === "dismissed") return cancelled(answer);
  return withSolution(answer, /** @type {SiteCollection} */ (job.result));
}

/**
 * @param {Question} question
 * @param {Dataset} dataset
 * @param {AbortSignal} signal
 */
async function solve(question, dataset, signal) {
  const path = datasetPath(dataset.name, "solve");
  const body = { ...solveRequest(question), timeout_ms: TRIAL_MS };
  const solution = await json(path, { body, query: AS_GEOJSON, signal });
  const trial = withSolution(blank(question), solution);
  const proved = trial.status === "optimal" || trial.status === "infeasible";
  return proved || trial.elapsedMs < 0.8 * TRIAL_MS ? trial : runJob(path, trial, signal);
}

/**
 * @param {Question} question
 * @param {Dataset} dataset
 * @param {AbortSignal} signal
 * @returns {Promise<Answer>}
 */
async function checkCoverage(question, dataset, signal) {
  const body = coveredRequest(question, dataset);
  /** @type {Coverage} */
  const coverage = await json(datasetPath(dataset.name, "covered"), { body, signal });
  const [{ covered, radius_needed: value, worst }] = coverage.results;
  const { warnings = [] } = coverage;
  const status = covered ? "covered" : "uncovered";
  return { ...blank(question), status, value, sites: [{ ...worst, value }], warnings };
}

/**
 * What is left of a search: the trial's sites with their own value, and the best bound.
 * @param {Answer} answer
 * @returns {Answer}
 */
const cancelled = (answer) =>
  ({ ...answer, status: "cancelled", value: answer.geojson?.value ?? null, reason: undefined });

async function answerQuestion() {
  const { question, dataset, answer } = state;
  if (!question || !dataset) return;
  running.abort();
  const { signal } = running = new AbortController();
  followed = question;
  // The old sites stay until the new ones come, so that an edit does not make them blink.
  update({ answer: { ...(answer ?? blank(question)), status: "searching", history: [] } });
  try {
    const ask = question.problem === COVERED ? checkCoverage : solve;
    const answered = await ask(question, dataset, signal);
    if (!signal.aborted) update({ answer: answered });
  } catch (error) {
    if (isAbort(error) || signal.aborted) return;
    update({ answer: null });
    markInvalid(byId("options"), error);
    report(error);
  }
}

function stop() {
  running.abort();
  followed = null;
}

export function startSolving() {
  onSubmit("question", () => {
    dismiss();
    readQuestion();
    answerQuestion();
  });
  onClick("cancel", () => {
    stop();
    update({ answer: state.answer && cancelled(state.answer) });
    byId("solve").focus();
  });
  on(["question"], () => {
    if (followed === state.question) return;
    stop();
    update({ answer: null });
  });
  on(["dataset"], () => followed && answerQuestion());
  on(["projection"], () => state.dataset?.bbox && answerQuestion());
}
