// The form that makes state.question: a problem, its own options, and where its sites may go.
import { byId, element, onClick, setShown, setText, typed } from "./dom.js";
import { markInvalid, readFields, renderFields } from "./fields.js";
import * as format from "./format.js";
import { COVERED, PROBLEMS, keepsToData } from "./problems.js";
import { on, state, update } from "./state.js";

const chooser = typed("problem", HTMLSelectElement);
const options = byId("options");
/** What was typed for each problem, in the open dataset. @type {Map<Problem, FieldValues>} */
const typedOptions = new Map();

const chosen = () => PROBLEMS.find(({ name }) => name === chooser.value) ?? PROBLEMS[0];

/**
 * Lengths that suit the size of the data, so that every problem can be tried at once.
 * @param {Problem} problem
 * @returns {FieldValues}
 */
function startingOptions({ name }) {
  const extent = state.projection?.extent ?? 1;
  if (name === "dispersion") return { k: 3, separation: format.roundDown(extent / 3) };
  const needsRadius = ["cover", "minsum", "covered"].includes(name);
  return needsRadius ? { radius: format.roundDown(extent / 8) } : {};
}

/** @param {Region} region */
function describe(region) {
  if (Array.isArray(region)) return "Inside the box";
  if ("center" in region) {
    return `Within ${format.length(region.radius, state.projection?.unit ?? "")} of the centre`;
  }
  if (region.type === "MultiPoint") {
    return `Among ${format.count(region.coordinates.length, "lot")}`;
  }
  return region.type === "LineString" ? "Along the road" : "Inside the polygon";
}

/** @param {Question} question */
function showRegion(question) {
  const { problem, region, neighborhoods } = question;
  const otherwise = keepsToData(question) ? "Inside the data's bounding box" : "Anywhere";
  const stored = state.dataset?.region && "In the dataset's own region";
  setText("region-heading", problem === COVERED ? "The region to check" : "Where sites may go");
  setText("region-facts", region ? describe(region) : (stored ?? otherwise));
  setShown("region-clear", region);
  for (const button of byId("region-tools").querySelectorAll("button")) {
    button.disabled = Boolean(problem.needsArea) && /road|lots/.test(button.dataset.tool ?? "");
  }
  setShown("neighborhoods", problem.name === "obnoxious");
  setShown("neighborhoods-clear", neighborhoods.length);
  setText("neighborhoods-clear", `Clear ${format.count(neighborhoods.length, "box", "boxes")}`);
}

/** Publishes what the form says, if that is news. */
export function readQuestion() {
  const problem = chosen();
  const question = {
    problem,
    options: readFields(options),
    region: state.region,
    neighborhoods: problem.name === "obnoxious" ? state.neighborhoods : [],
  };
  if (!state.dataset || JSON.stringify(question) === JSON.stringify(state.question)) return;
  typedOptions.set(problem, question.options);
  markInvalid(options);
  showRegion(question);
  update({ question });
}

function showProblem() {
  const problem = chosen();
  const values = typedOptions.get(problem) ?? startingOptions(problem);
  setText("about", problem.about);
  setText("solve", problem === COVERED ? "Check" : "Solve");
  options.replaceChildren(...renderFields(problem.options, values));
  readQuestion();
}

/** Begins with a problem that the dataset has the layers for. */
function beginDataset() {
  const { users, facilities } = state.dataset?.counts ?? {};
  typedOptions.clear();
  chooser.value = users ? (facilities ? "maxcov" : "cover") : "pull_push";
  showProblem();
}

/**
 * minsum has one footprint, so typing a radius clears the rectangle, and the other way round.
 * @param {Event} event
 */
function keepOneFootprint({ target }) {
  if (chosen().name !== "minsum" || !(target instanceof HTMLInputElement)) return;
  const rivals = { radius: /width|height/, width: /radius/, height: /radius/ }[target.name];
  for (const input of options.querySelectorAll("input")) {
    if (rivals?.test(input.name)) input.value = "";
  }
}

export function startQuestion() {
  for (const label of new Set(PROBLEMS.map(({ group }) => group))) {
    const members = PROBLEMS.filter(({ group }) => group === label);
    const entries = members.map(({ title, name }) => new Option(title, name));
    chooser.append(element("optgroup", { label }, ...entries));
  }
  chooser.onchange = showProblem;
  options.oninput = keepOneFootprint;
  options.onchange = readQuestion;
  onClick("region-clear", () => update({ region: null }));
  onClick("neighborhoods-clear", () => update({ neighborhoods: [] }));
  on(["projection"], beginDataset);
  on(["region", "neighborhoods"], readQuestion);
}
