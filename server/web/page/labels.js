// Which facilities are labelled with what they lose. The answer's panel lists the rest.
import * as L from "./leaflet.esm.min.js";
import { lossesOf } from "./summary.js";
import { map, placeOf } from "./view.js";

const MOST_LABELS = 12;
/** Of the greatest loss. */
const LEAST_SHARE = 0.1;
/** The room that a facility and its label take, in pixels. */
const LABEL = { width: 70, height: 20 };

/** @typedef {{loss: number, leftward: boolean}} Label */

/**
 * The greatest losses come first. Each label leads away from the nearest site, and is left out if
 * it would lie on another.
 * @param {Point[]} facilities
 * @param {Site[]} sites
 */
export function lossLabels(facilities, sites) {
  /** @param {{x: number, y: number}} point */
  const pixelOf = (point) => map.project(placeOf(point));
  const losses = [...lossesOf(sites)].slice(0, MOST_LABELS);
  /** @type {Map<string, Label>} */
  const labels = new Map();
  /** @type {L.Bounds[]} */
  const taken = [];
  for (const [id, loss] of losses) {
    const facility = facilities.find((each) => each.id === id);
    if (!facility || loss < LEAST_SHARE * losses[0][1]) continue;
    const at = pixelOf(facility);
    const [site] = sites.map(pixelOf).sort((a, b) => a.distanceTo(at) - b.distanceTo(at));
    const leftward = at.x < site.x - LABEL.height / 2;
    const room = L.bounds(at, at.add([leftward ? -LABEL.width : LABEL.width, LABEL.height]));
    if (taken.some((other) => other.overlaps(room))) continue;
    taken.push(room);
    labels.set(id, { loss, leftward });
  }
  return labels;
}
