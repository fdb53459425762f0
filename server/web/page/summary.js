// What the panel and the map both say about an answer.
import * as format from "./format.js";
import { state } from "./state.js";

/** Chosen to stand out from the heat map. */
const SITE_COLOURS = ["#1d4ed8", "#047857", "#713f12", "#0891b2", "#4d7c0f", "#312e81"];

/** @param {number} index */
export const siteColour = (index) => SITE_COLOURS[index % SITE_COLOURS.length];

/**
 * @param {Question} question
 * @param {number | null} value
 */
export function valueText({ problem, options }, value) {
  if (value === null) return "none";
  const isLength = !problem.counting && !options.weighted_distance;
  return isLength ? format.length(value, state.projection?.unit ?? "") : format.number(value);
}

/**
 * The weight that each facility loses to all the sites, by id, the greatest first.
 * @param {Site[]} sites
 */
export function lossesOf(sites) {
  /** @type {Map<string, number>} */
  const losses = new Map();
  for (const [id, weight] of sites.flatMap((site) => Object.entries(site.taken_from ?? {}))) {
    losses.set(id, (losses.get(id) ?? 0) + weight);
  }
  return new Map([...losses].filter(([, weight]) => weight > 0).sort((a, b) => b[1] - a[1]));
}
