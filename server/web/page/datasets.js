// The list of datasets, and which one is open. The address after # remembers it.
import { datasetPath, json } from "./api.js";
import { setShown, setText, typed } from "./dom.js";
import { count } from "./format.js";
import { report } from "./notice.js";
import { Projection } from "./projection.js";
import { on, state, update } from "./state.js";

const chooser = typed("dataset", HTMLSelectElement);
const metric = typed("metric", HTMLSelectElement);

/** @param {Dataset | null} dataset */
function open(dataset) {
  if (dataset) history.replaceState(null, "", `#${dataset.name}`);
  update({
    dataset,
    projection: dataset && new Projection(dataset),
    usersRevision: state.usersRevision + 1,
    region: null,
    neighborhoods: [],
    question: null,
    answer: null,
    tool: null,
    selected: null,
  });
}

async function list() {
  update({ datasets: (await json("v1/datasets")).items });
  return state.datasets;
}

/**
 * Opens a dataset afresh, or the first if there is none of that name.
 * @param {string} name
 */
export async function openDataset(name) {
  const datasets = await list();
  open(datasets.find((each) => each.name === name) ?? datasets[0] ?? null);
}

/** Takes in what other clients have changed. */
export async function catchUp() {
  const datasets = await list();
  const { dataset: known, usersRevision } = state;
  const newest = datasets.find((each) => each.name === (known?.name ?? location.hash.slice(1)));
  if (!known || !newest || newest.crs !== known.crs) open(newest ?? datasets[0] ?? null);
  else if (newest.version !== known.version) {
    update({ dataset: newest, usersRevision: usersRevision + 1 });
  }
}

/**
 * Takes in a write of the page's own that left the users alone.
 * @param {string} name
 */
export async function noteWrite(name) {
  /** @type {Dataset} */
  const dataset = await json(datasetPath(name));
  if (state.dataset?.name !== name || dataset.version <= state.dataset.version) return;
  const alone = dataset.version === state.dataset.version + 1;
  update({ dataset, ...(!alone && { usersRevision: state.usersRevision + 1 }) });
}

async function changeMetric() {
  const name = chooser.value;
  await json(datasetPath(name), { method: "PATCH", body: { metric: metric.value } });
  await noteWrite(name);
}

/** @param {Dataset} dataset */
function factsOf({ counts, crs, space }) {
  const system = space === "lon_lat" ? "longitude and latitude" : (crs ?? "a plane");
  const facilities = count(counts.facilities, "facility", "facilities");
  return `${count(counts.users, "user")} and ${facilities}, in ${system}. ` +
    "Distances do not follow roads.";
}

function show() {
  const { datasets, dataset } = state;
  const names = datasets.map(({ name }) => name);
  if (names.join() !== Array.from(chooser.options, ({ value }) => value).join()) {
    chooser.replaceChildren(...names.map((name) => new Option(name, name)));
  }
  chooser.value = dataset?.name ?? "";
  metric.value = dataset?.metric ?? "l2";
  document.title = dataset ? `${dataset.name} · locusd` : "locusd";
  setText("dataset-facts", dataset ? factsOf(dataset) : "");
  for (const id of ["dataset-fields", "question", "legend", "map-tools"]) setShown(id, dataset);
  setShown("welcome", !datasets.length);
}

export function startDatasets() {
  chooser.onchange = () => openDataset(chooser.value).catch(report);
  metric.onchange = () => changeMetric().catch(report).finally(show);
  addEventListener("hashchange", () => openDataset(location.hash.slice(1)).catch(report));
  addEventListener("focus", () => state.dataset && catchUp().catch(report));
  on(["datasets", "dataset"], show);
}
