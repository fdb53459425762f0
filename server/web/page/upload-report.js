// What the daemon made of a file: the columns that it used, and the rows that it skipped.
import { element, warning } from "./dom.js";
import { count, number, sentence } from "./format.js";

const MOST_UNUSED = 4;

/** @param {UploadReport} report */
function skippedRows({ skipped, skipped_count: total }) {
  if (!total) return [];
  const rows = skipped.map(({ line, reason }) => element("li", {}, `Line ${line}: ${reason}`));
  if (total > rows.length) rows.push(element("li", {}, `and ${number(total - rows.length)} more`));
  return [
    element("details", { open: total <= 3 },
      element("summary", {}, `${count(total, "row")} skipped`),
      element("ul", { className: "note", tabIndex: 0 }, ...rows)),
  ];
}

/**
 * @param {string} fileName
 * @param {string} layer
 * @param {UploadReport} report
 * @param {() => void} readAgain
 */
export function reportCard(fileName, layer, report, readAgain) {
  const used = Object.entries(report.columns).map(([role, column]) =>
    element("span", {}, `${role} ← `, element("strong", {}, column)));
  const unused = report.unused_columns ?? [];
  const named = unused.slice(0, MOST_UNUSED);
  const more = unused.length - named.length;
  const notes = [
    layer === "users" && !report.columns.weight ? "With no weights, each user counts as 1." : "",
    unused.length ? `Not used: ${named.join(", ")}${more ? ` and ${more} more` : ""}.` : "",
  ];
  return element("div", { className: "file" },
    element("div", { className: "split" },
      element("h3", {}, `${fileName}: ${number(report.loaded)} ${layer}`),
      element("button", { type: "button", className: "link", onclick: readAgain }, "Change")),
    element("div", { className: "columns note" }, ...used),
    element("p", { className: "note" }, notes.join(" ").trim()),
    ...skippedRows(report),
    ...report.warnings.map((text) => warning(sentence(text))));
}
