// Taking work away: the answer as GeoJSON, and the request as a curl command.
import { datasetPath, token } from "./api.js";
import { byId, element, onClick, setShown, setText } from "./dom.js";
import { announce } from "./notice.js";
import { requestFor } from "./requests.js";
import { on, state } from "./state.js";

/** @param {string} text */
const shellQuoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * It names a variable in place of the token, so that it is safe to paste anywhere.
 * @param {Question} question
 * @param {Dataset} dataset
 */
function curlCommand(question, dataset) {
  const { route, body } = requestFor(question, dataset);
  const url = new URL(datasetPath(dataset.name, route), location.href);
  return [
    `curl ${shellQuoted(url.href)}`,
    ...(token() ? ['-H "Authorization: Bearer $LOCUSD_TOKEN"'] : []),
    `-d ${shellQuoted(JSON.stringify(body))}`,
  ].join(" \\\n  ");
}

async function copyCurl() {
  if (!state.question || !state.dataset) return;
  const command = curlCommand(state.question, state.dataset);
  setText("curl", command);
  setShown("curl", true);
  try {
    await navigator.clipboard.writeText(command);
    announce("The request is on the clipboard.");
  } catch {
    // Browsers keep the clipboard from pages on plain HTTP, except on localhost.
    getSelection()?.selectAllChildren(byId("curl"));
    announce("The request is selected; copy it with Ctrl+C.");
  }
}

function download() {
  const geojson = state.answer?.geojson;
  const file = new Blob([JSON.stringify(geojson)], { type: "application/geo+json" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${state.dataset?.name}-${geojson?.problem}.geojson` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function startExports() {
  onClick("copy", copyCurl);
  onClick("download", download);
  on(["answer"], () => setShown("download", state.answer?.geojson?.features.length));
  on(["question"], () => {
    setShown("exports", state.question);
    setShown("curl", false);
  });
}
