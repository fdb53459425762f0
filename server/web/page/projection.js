// How a dataset's coordinates lie on the map.
//
// Leaflet's map is always Web Mercator. A plane is laid on it near latitude and longitude 0, linear
// in Mercator's own metres, so one map serves every dataset and no shape is bent.
import * as L from "./leaflet.esm.min.js";
import { placesFor } from "./format.js";

const MERCATOR = L.Projection.SphericalMercator;
const EARTH_RADIUS = 6371008.8;
const DEGREE = Math.PI / 180;
/** The side of a plane's data, in Mercator metres. */
const PLANE_SIDE = 2e5;
const RIM_STEPS = 96;
const MOST_PLACES = 7;
/** @type {Record<string, string>} */
const SHORT_UNITS = { "metre": "m", "foot": "ft", "US survey foot": "ft" };

/**
 * The point that a great circle reaches, so many metres east and north as it sets out.
 * @param {L.LatLng} from
 * @param {number} east
 * @param {number} north
 */
function travel(from, east, north) {
  const { sin, cos } = Math;
  const arc = Math.hypot(east, north) / EARTH_RADIUS;
  const bearing = Math.atan2(east, north);
  const start = from.lat * DEGREE;
  const end = Math.asin(sin(start) * cos(arc) + cos(start) * sin(arc) * cos(bearing));
  const turn = Math.atan2(sin(bearing) * sin(arc) * cos(start), cos(arc) - sin(start) * sin(end));
  return L.latLng(end / DEGREE, from.lng + turn / DEGREE);
}

export class Projection {
  #origin = [0, 0];
  #scale = 1;

  /** @param {Dataset} dataset */
  constructor({ space, bbox, unit = "" }) {
    this.inDegrees = space === "lon_lat";
    this.onGlobe = this.inDegrees || space === "web_mercator";
    this.unit = this.onGlobe ? "m" : (SHORT_UNITS[unit] ?? unit);
    const [x0, y0, x1, y1] = this.unwrapped(bbox ?? [0, 0, 0, 0]);
    const side = Math.max(x1 - x0, y1 - y0) || (this.inDegrees ? 0.1 : 100);
    if (!this.onGlobe) {
      this.#origin = [(x0 + x1) / 2, (y0 + y1) / 2];
      this.#scale = PLANE_SIDE / side;
    }
    /** About how wide the data is, as a length. */
    this.extent = this.inDegrees ? side * DEGREE * EARTH_RADIUS : side;
    /** Decimal places that are enough to show a position. */
    this.places = placesFor(side / 2e4);
  }

  /**
   * A box across the antimeridian, with its east side carried on past it.
   * @param {Box} box
   */
  unwrapped([x0, y0, x1, y1]) {
    const turn = this.inDegrees ? 360 : 2 * MERCATOR.project(L.latLng(0, 180)).x;
    return [x0, y0, x1 < x0 ? x1 + turn : x1, y1];
  }

  /** @param {Position} position */
  toMap([x, y]) {
    if (this.inDegrees) return L.latLng(y, x);
    const [east, north] = [x - this.#origin[0], y - this.#origin[1]];
    return MERCATOR.unproject(L.point(east * this.#scale, north * this.#scale));
  }

  /**
   * Longitudes come back as they are, which may be past ±180.
   * @param {L.LatLng} place
   * @returns {Position}
   */
  fromMap(place) {
    if (this.inDegrees) return [place.lng, Math.max(-90, Math.min(90, place.lat))];
    const { x, y } = MERCATOR.project(place);
    return [x / this.#scale + this.#origin[0], y / this.#scale + this.#origin[1]];
  }

  /**
   * @param {L.LatLng} from
   * @param {L.LatLng} to
   */
  distance(from, to) {
    if (this.onGlobe) return from.distanceTo(to);
    return MERCATOR.project(from).distanceTo(MERCATOR.project(to)) / this.#scale;
  }

  /**
   * The rim of a ball or a rectangle.
   * @param {L.LatLng} center
   * @param {Reach} reach
   * @param {Metric} metric
   */
  rim(center, { x, y }, metric) {
    const norm = y === undefined ? metric : "linf";
    const middle = MERCATOR.project(center);
    return Array.from({ length: RIM_STEPS }, (_, step) => {
      const angle = (2 * Math.PI * step) / RIM_STEPS;
      const [across, up] = [Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle))];
      const size = { l2: 1, l1: across + up, linf: Math.max(across, up) }[norm];
      const [east, north] = [(x * Math.cos(angle)) / size, ((y ?? x) * Math.sin(angle)) / size];
      return this.onGlobe
        ? travel(center, east, north)
        : MERCATOR.unproject(middle.add([east * this.#scale, north * this.#scale]));
    });
  }

  /** @param {{x: number, y: number, margin?: number}} point It is told to within its margin. */
  describe({ x, y, margin }) {
    const room = (margin || Infinity) / (this.inDegrees ? DEGREE * EARTH_RADIUS : 1);
    const places = Math.max(this.places, Math.min(MOST_PLACES, placesFor(room)));
    const [east, north] = [x, y].map((each) =>
      (this.inDegrees ? Math.abs(each) : each).toFixed(places));
    if (!this.inDegrees) return `${east}, ${north}`;
    return `${north}° ${y < 0 ? "S" : "N"}, ${east}° ${x < 0 ? "W" : "E"}`;
  }
}
