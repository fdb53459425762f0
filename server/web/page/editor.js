// Adding, changing and deleting facilities, and the form that shows one.
import { datasetPath, json } from "./api.js";
import { noteWrite } from "./datasets.js";
import { byId, onClick, onSubmit, setShown, setText } from "./dom.js";
import { markInvalid, readFields, renderFields } from "./fields.js";
import { roundDown } from "./format.js";
import { announce, report } from "./notice.js";
import { on, state, update } from "./state.js";

/** Between the writes of one drag, so that the answer has time to follow. */
const WRITE_GAP_MS = 80;

/** @type {Field[]} */
const FIELDS = [
  { name: "x", label: "x", kind: "number", required: true },
  { name: "y", label: "y", kind: "number", required: true },
  { name: "pull_radius", label: "Pull radius", kind: "length", placeholder: "none" },
  { name: "profit", label: "Profit", kind: "number", placeholder: "1" },
  { name: "push_radius", label: "Push radius", kind: "length", placeholder: "none" },
  { name: "cost", label: "Cost", kind: "number", placeholder: "1" },
  { name: "pull_radius_y", label: "Pull radius in y", kind: "length", placeholder: "the same" },
  { name: "push_radius_y", label: "Push radius in y", kind: "length", placeholder: "the same" },
  { name: "own", label: "One of your own", kind: "flag" },
];

/** The newest state of each facility that is yet to be written. @type {Map<string, Point>} */
const unsaved = new Map();
/** Writes go one at a time, in the order in which they were made. */
let writing = Promise.resolve();

/** @param {string} id */
export const isSaving = (id) => unsaved.has(id);

/** @param {(send: (change: Change) => Promise<{new_ids?: string[]}>) => Promise<void>} edit */
function write(edit) {
  const name = state.dataset?.name ?? "";
  const path = datasetPath(name, "changes");
  writing = writing
    .then(() => edit((change) => json(path, { body: { changes: [change] } })))
    .then(() => noteWrite(name))
    .then(() => new Promise((resolve) => setTimeout(resolve, WRITE_GAP_MS)))
    .catch((error) => {
      // Puts the markers back where the daemon has them.
      update({ dataset: state.dataset });
      markInvalid(byId("editor-fields"), error);
      report(error);
    });
}

/** @param {Point} facility */
export function saveFacility(facility) {
  const { id } = facility;
  const queued = unsaved.has(id);
  unsaved.set(id, facility);
  if (state.selected?.id === id) update({ selected: facility });
  if (queued) return;
  write(async (send) => {
    const point = unsaved.get(id) ?? facility;
    await send({ op: "put", layer: "facilities", point }).catch((error) => {
      unsaved.delete(id);
      throw error;
    });
    const newest = unsaved.get(id);
    unsaved.delete(id);
    if (newest && newest !== point) saveFacility(newest);
  });
}

/** @param {Position} position */
export function addFacility([x, y]) {
  const isSupplier = state.question?.problem.name === "pull_push";
  const zone = { pull_radius: roundDown((state.projection?.extent ?? 1) / 5), profit: 1 };
  const point = { x, y, ...(isSupplier && zone) };
  write(async (send) => {
    const { new_ids: [id] = [] } = await send({ op: "put", layer: "facilities", point });
    update({ selected: { id, ...point } });
  });
}

/** @param {Point} facility */
export function deleteFacility(facility) {
  const name = state.dataset?.name;
  update({ selected: null });
  byId("map").focus();
  write(async (send) => {
    await send({ op: "delete", layer: "facilities", id: facility.id });
    const undo = () => state.dataset?.name === name && saveFacility(facility);
    announce(`Deleted ${facility.id}.`, undo);
  });
}

function show() {
  const { selected, dataset } = state;
  setShown("editor", selected);
  if (!selected) return;
  const fields = FIELDS.filter(({ name }) => dataset?.metric === "linf" || !name.endsWith("_y"));
  setText("editor-heading", `Facility ${selected.id}`);
  byId("editor-fields").replaceChildren(...renderFields(fields, selected));
}

function close() {
  update({ selected: null });
  byId("map").focus();
}

export function startEditor() {
  onSubmit("editor", () => {
    if (!state.selected) return;
    saveFacility({ ...state.selected, ...readFields(byId("editor-fields")) });
    byId("editor-close").focus();
  });
  onClick("editor-delete", () => state.selected && deleteFacility(state.selected));
  onClick("editor-close", close);
  byId("editor").addEventListener("keydown", ({ key }) => key === "Escape" && close());
  on(["selected"], show);
}
