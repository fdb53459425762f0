// Files that are dropped or chosen: which layer each is, how to read it, and into which dataset.
import { datasetPath, json } from "./api.js";
import { openDataset } from "./datasets.js";
import { byId, element, onClick, onSubmit, setText, typed } from "./dom.js";
import { markInvalid, readFields, renderFields } from "./fields.js";
import { count } from "./format.js";
import { announce, askedForToken, dismiss, explain, isAbort, report } from "./notice.js";
import { on, state } from "./state.js";
import { reportCard } from "./upload-report.js";

const FACILITY_WORDS = /facilit|store|shop|supplier|competitor|branch|depot|station|pump|site/i;

/** @type {Field[]} */
const READING = [
  { name: "x", label: "Column of x or longitude", kind: "text", placeholder: "by its name" },
  { name: "y", label: "Column of y or latitude", kind: "text", placeholder: "by its name" },
  { name: "weight", label: "Column of users' weights", kind: "text", placeholder: "by its name" },
  { name: "id", label: "Column of ids", kind: "text", placeholder: "by its name" },
  { name: "crs", label: "Coordinate system", kind: "text", placeholder: "EPSG:27700, or plane" },
  { name: "encoding", label: "Character set", kind: "text", placeholder: "detect" },
  {
    name: "delimiter",
    label: "Between columns",
    kind: "choice",
    choices: [["", "Detect"], ["comma", "Comma"], ["semicolon", "Semicolon"], ["tab", "Tab"],
      ["bar", "Bar"], ["space", "Space"]],
  },
  {
    name: "decimal",
    label: "Decimal mark",
    kind: "choice",
    choices: [["", "Detect"], ["point", "Point"], ["comma", "Comma"]],
  },
  { name: "swap", label: "Exchange x and y", kind: "flag" },
  { name: "skip_invalid", label: "Skip rows that cannot be read", kind: "flag" },
];

const dialog = typed("upload", HTMLDialogElement);
const nameInput = typed("upload-name", HTMLInputElement);
const loadButton = typed("upload-load", HTMLButtonElement);

/** One file in the dialog. */
class Entry {
  #options = element("div", { className: "fields" }, ...renderFields(READING, {}));
  #trouble = element("p", { className: "trouble", role: "alert" });
  #names = element("datalist", { id: `columns-${Math.random()}` });
  #layer = element("select", { name: "layer", onchange: showEffect },
    new Option("Users (the demand)", "users"), new Option("Facilities (today's)", "facilities"));
  details = element("details", {}, element("summary", {}, "How to read it"), this.#options);
  /** @type {UploadReport | null} */
  report = null;

  /**
   * @param {File} file
   * @param {LayerName} layer
   */
  constructor(file, layer) {
    this.file = file;
    this.#layer.value = layer;
    this.#layer.setAttribute("aria-label", `What ${file.name} holds`);
    for (const input of this.#options.querySelectorAll("[placeholder='by its name']")) {
      input.setAttribute("list", this.#names.id);
    }
    this.card = element("div", { className: "file" },
      element("div", { className: "split" }, element("h3", {}, file.name), this.#layer),
      this.#trouble, this.details, this.#names);
  }

  get layer() {
    return /** @type {LayerName} */ (this.#layer.value);
  }

  /**
   * False, with the reason beside the file, if it is refused.
   * @param {string} name
   * @param {AbortSignal} signal
   */
  async load(name, signal) {
    this.#trouble.textContent = "";
    markInvalid(this.#options);
    try {
      const call = { method: "PUT", body: this.file, query: readFields(this.#options), signal };
      /** @type {UploadReport} */
      const loaded = this.report = await json(datasetPath(name, this.layer), call);
      const names = [...Object.values(loaded.columns), ...(loaded.unused_columns ?? [])];
      this.#names.replaceChildren(...names.map((each) => new Option(each)));
      return true;
    } catch (error) {
      if (isAbort(error) || askedForToken(error)) return false;
      this.#trouble.textContent = explain(error);
      this.details.open = true;
      markInvalid(this.#options, error);
      return false;
    }
  }
}

/** @type {Entry[]} */
let entries = [];
/** The files that were loaded here, by dataset and layer. @type {Map<string, Entry>} */
const loaded = new Map();
let loading = new AbortController();

function showEffect() {
  const existing = state.datasets.find(({ name }) => name === nameInput.value);
  const lost = entries.map(({ layer }) => layer).filter((layer) => existing?.counts[layer])
    .map((layer) => `${count(existing?.counts[layer] ?? 0, "point")} in its ${layer}`);
  const twice = entries.length === 2 && entries[0].layer === entries[1].layer;
  loadButton.disabled = twice;
  byId("upload-effect").className = twice || lost.length ? "warning" : "note";
  if (twice) setText("upload-effect", "One file must be the users, and the other the facilities.");
  else if (lost.length) setText("upload-effect", `This replaces ${lost.join(" and ")}.`);
  else setText("upload-effect", existing ? "This adds to that dataset." : "This is a new dataset.");
}

/**
 * @param {Entry[]} shown
 * @param {string} name
 */
function showDialog(shown, name) {
  entries = shown;
  nameInput.value = name;
  byId("upload-files").replaceChildren(...entries.map(({ card }) => card));
  showEffect();
  if (!dialog.open) dialog.showModal();
}

/** @param {File} file */
function unusedName(file) {
  const stem = file.name.replace(/\..*/, "").replace(/[^\w-]+/g, "-").slice(0, 56) || "data";
  let name = stem;
  for (let copy = 2; state.datasets.some((each) => each.name === name); copy++) {
    name = `${stem}-${copy}`;
  }
  return name;
}

/**
 * Guesses what the files are. They go to a new dataset, unless one fills a gap in the open one.
 * @param {File[]} files
 */
function offer(files) {
  if (files.length > 2) return announce("Give one or two files: the users, and the facilities.");
  if (!files.length || (dialog.open && loadButton.ariaBusy)) return;
  const waiting = dialog.open && entries.length === 1 ? entries[0].file : null;
  if (waiting && files.length === 1 && waiting.name !== files[0].name) files.push(waiting);
  /** @param {File} file */
  const isFacilities = (file) => Number(FACILITY_WORDS.test(file.name));
  files.sort((a, b) => isFacilities(a) - isFacilities(b) || b.size - a.size);
  const [first, second] = files;
  if (second) {
    const pair = [new Entry(first, "users"), new Entry(second, "facilities")];
    return showDialog(pair, unusedName(first));
  }
  /** @type {LayerName[]} */
  const layers = isFacilities(first) ? ["facilities", "users"] : ["users", "facilities"];
  const { dataset } = state;
  const gap = dataset && layers.find((layer) => !dataset.counts[layer]);
  showDialog([new Entry(first, gap ?? layers[0])], gap ? dataset.name : unusedName(first));
}

/** @param {boolean} busy */
function showBusy(busy) {
  loadButton.ariaBusy = busy ? "true" : null;
  loadButton.textContent = busy ? "Loading…" : "Load";
}

async function loadAll() {
  if (loadButton.ariaBusy) return;
  const name = nameInput.value;
  let done = 0;
  loading = new AbortController();
  dismiss();
  showBusy(true);
  for (const entry of entries) {
    if (!(await entry.load(name, loading.signal))) break;
    loaded.set(`${name}/${entry.layer}`, entry);
    done++;
  }
  showBusy(false);
  if (done === entries.length) dialog.close();
  if (done) await openDataset(name);
}

function showReports() {
  const name = state.dataset?.name ?? "";
  const cards = ["users", "facilities"].flatMap((layer) => {
    const entry = loaded.get(`${name}/${layer}`);
    if (!entry?.report) return [];
    return reportCard(entry.file.name, layer, entry.report, () => {
      entry.details.open = true;
      showDialog([entry], name);
    });
  });
  byId("reports").replaceChildren(...cards);
}

/** @param {DragEvent} event */
function drag(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type === "drop") offer([...event.dataTransfer.files]);
}

export function startUploads() {
  const picker = typed("files", HTMLInputElement);
  picker.onchange = () => {
    offer([...(picker.files ?? [])]);
    picker.value = "";
  };
  onClick("files-choose", () => picker.click());
  onClick("upload-close", () => dialog.close());
  onSubmit("upload-form", () => loadAll().catch(report));
  dialog.onclose = () => loading.abort();
  nameInput.oninput = showEffect;
  document.ondragover = document.ondragleave = document.ondrop = drag;
  on(["projection"], showReports);
}
