// A question, as each route of the API takes it.
import { COVERED } from "./problems.js";

const DEFAULT_SECONDS = 60;
/** The options that decide what one site is worth; the others only steer a solve. */
const OBJECTIVE_OPTIONS = ["ties", "radius", "width", "height", "at_least", "weighted_distance"];

/**
 * For evaluate, level-set and heatmap.png.
 * @param {Question} question
 * @returns {FieldValues}
 */
export function objectiveOf({ problem, options }) {
  const kept = Object.entries(options).filter(([name]) => OBJECTIVE_OPTIONS.includes(name));
  return { problem: problem.name, ...Object.fromEntries(kept) };
}

/** @param {Question} question */
export function solveRequest({ problem, options: { seconds, ...options }, region, neighborhoods }) {
  return {
    problem: problem.name,
    ...options,
    region: region ?? undefined,
    neighborhoods: neighborhoods.length ? neighborhoods : undefined,
    details: problem.served ? true : undefined,
    timeout_ms: 1000 * Number(seconds ?? DEFAULT_SECONDS),
  };
}

/**
 * @param {Question} question
 * @param {Dataset} dataset
 */
export const coveredRequest = ({ options, region }, dataset) => ({
  radius: options.radius,
  regions: [region ?? dataset.region ?? dataset.bbox],
});

/**
 * The route and the body that answer a question.
 * @param {Question} question
 * @param {Dataset} dataset
 */
export const requestFor = (question, dataset) =>
  question.problem === COVERED
    ? { route: "covered", body: coveredRequest(question, dataset) }
    : { route: "solve", body: solveRequest(question) };
