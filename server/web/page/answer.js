// The panel that tells the answer: its value and proof, its sites, and who loses by them.
import { datasetPath, json } from "./api.js";
import { byId, element, setShown, setText, typed, warning } from "./dom.js";
import * as format from "./format.js";
import { report } from "./notice.js";
import { COVERED } from "./problems.js";
import { pin, zoomToSite } from "./sites.js";
import { on, state, update } from "./state.js";
import { lossesOf, valueText } from "./summary.js";
import { map, placeOf, projection } from "./view.js";

const MOST_LOSERS = 50;
const CHART = { width: 300, height: 80, margin: 8 };

/** The words and the tone of each status. @type {Record<Answer["status"], string[]>} */
const STATUSES = {
  searching: ["Searching…", "busy"],
  optimal: ["Proved best", "good"],
  feasible: ["Not proved best", "caution"],
  infeasible: ["Impossible", "bad"],
  unknown: ["Out of time", "caution"],
  cancelled: ["Cancelled", "caution"],
  covered: ["Covered", "good"],
  uncovered: ["Not covered", "bad"],
};

/** @param {Answer} answer */
function proofOf({ question, status, value, bound, reason, elapsedMs }) {
  if (question.problem === COVERED) return "";
  const time = format.duration(elapsedMs);
  if (status === "optimal") return `No placement does better. Found and proved in ${time}.`;
  const why = reason && status !== "searching" ? format.sentence(reason) : "";
  if (bound === null || value === bound) return why;
  const gap = value !== null && bound ? (100 * Math.abs(bound - value)) / Math.abs(bound) : 0;
  const within = gap ? `: a gap of ${Number(gap.toPrecision(2))}%` : "";
  return `No placement beats ${valueText(question, bound)}${within}. ${why}`;
}

/** @param {Answer["history"]} history */
function showProgress(history) {
  const figures = history.flatMap(({ value, bound }) => [value, bound].filter((n) => n !== null));
  setShown("progress", history.some(({ value, bound }) => value !== bound) && history.length > 1);
  const { width, height, margin } = CHART;
  const low = figures.reduce((a, b) => Math.min(a, b), Infinity);
  const span = figures.reduce((a, b) => Math.max(a, b), low) - low || 1;
  const last = history.at(-1)?.ms || 1;
  /** @param {"value" | "bound"} name */
  const line = (name) => history.flatMap(({ ms, [name]: figure }) => figure === null ? [] :
    `${(width * ms) / last},${height - margin - ((height - 2 * margin) * (figure - low)) / span}`);
  const lines = { value: line("value"), bound: line("bound") };
  const gap = [...lines.value, ...[...lines.bound].reverse()];
  for (const [name, points] of Object.entries({ ...lines, gap })) {
    typed(`progress-${name}`, SVGElement).setAttribute("points", points.join(" "));
  }
  setText("progress-time", format.duration(last));
}

/**
 * @param {() => unknown} onclick
 * @param {...(Node | string)} parts
 */
const row = (onclick, ...parts) =>
  element("li", {}, element("button", { type: "button", onclick }, ...parts));

/**
 * @param {Question} question
 * @param {Site} site
 * @param {number} index
 */
function siteRow(question, site, index) {
  const margin = Number(site.margin?.toPrecision(2));
  const facts = [
    site.ids && format.count(site.ids.length, "user"),
    margin && `can move ${format.length(margin, projection().unit)}`,
    site.index !== undefined && `lot ${site.index + 1}`,
  ];
  return row(() => zoomToSite(site), pin(index),
    element("span", { className: "grow" },
      element("span", {}, projection().describe(site)),
      element("span", { className: "note" }, facts.filter(Boolean).join(" · "))),
    element("strong", {}, valueText(question, site.value)));
}

/** @param {string} id */
async function goToFacility(id) {
  const path = datasetPath(state.dataset?.name ?? "", `facilities/${encodeURIComponent(id)}`);
  /** @type {Point} */
  const selected = await json(path);
  map.panTo(placeOf(selected));
  update({ selected });
}

/** @param {Site[]} sites */
function showLosers(sites) {
  const losses = [...lossesOf(sites)];
  const rows = losses.slice(0, MOST_LOSERS).map(([id, weight]) => {
    const bar = element("span", { className: "bar" });
    bar.style.width = `${(100 * weight) / losses[0][1]}%`;
    return row(() => goToFacility(id).catch(report),
      element("span", { className: "grow" }, element("span", { title: id }, id), bar),
      element("strong", {}, format.number(-weight)));
  });
  const more = losses.length - rows.length;
  if (more) rows.push(element("li", { className: "note" }, `and ${format.number(more)} more`));
  setShown("losers", rows.length);
  byId("loser-list").replaceChildren(...rows);
}

/** @type {Site[] | undefined} */
let listed;

/** The lists are kept while only the figures move, so that the focus stays in them. */
function showLists() {
  const { answer } = state;
  if (listed === answer?.sites) return;
  listed = answer?.sites;
  const rows = answer?.sites.map((site, index) => siteRow(answer.question, site, index)) ?? [];
  setShown("sites", rows.length);
  byId("site-list").replaceChildren(...rows);
  showLosers(listed ?? []);
}

/** @param {Answer} answer */
function sitesHeading({ question, sites, status, history }) {
  if (question.problem === COVERED) return "Worst-served point";
  const sitesText = format.count(sites.length, "site");
  return status === "searching" && history.length ? `${sitesText}, from a first look` : sitesText;
}

function show() {
  const { answer, dataset } = state;
  const [words, tone] = answer ? STATUSES[answer.status] : ["", ""];
  const waiting = dataset ? "Choose a problem, then solve it." : "Load some data to begin.";
  setText("status", words);
  byId("status").dataset.tone = tone;
  setText("no-answer", answer ? "" : waiting);
  setShown("cancel", answer?.status === "searching");
  setShown("figures", answer);
  const valued = answer && answer.value !== null;
  setText("value", valued ? valueText(answer.question, answer.value) : "");
  setText("value-meaning", valued ? answer.question.problem.meaning : "");
  setText("proof", answer ? proofOf(answer) : "");
  showProgress(answer?.history ?? []);
  const warnings = answer?.warnings.map((text) => warning(format.sentence(text))) ?? [];
  byId("answer-warnings").replaceChildren(...warnings);
  setText("sites-heading", answer ? sitesHeading(answer) : "");
  showLists();
}

export function startAnswer() {
  on(["answer"], show);
}
