// Regions and GeoJSON geometries as Leaflet layers.
import * as L from "./leaflet.esm.min.js";
import { placeOf, projection, worldShift } from "./view.js";

/**
 * An edge that is straight in degrees is curved on the map, so long ones are cut up.
 * @param {Position[]} run
 */
function followed(run) {
  if (!projection().inDegrees) return run;
  return run.flatMap(([x, y], at) => {
    const [nextX, nextY] = run[at + 1] ?? [x, y];
    const steps = Math.max(1, Math.ceil(Math.abs(nextY - y)));
    return Array.from({ length: steps }, (_, step) =>
      [x + ((nextX - x) * step) / steps, y + ((nextY - y) * step) / steps]);
  });
}

/** @param {Position[][]} runs They move to the copy of the world in view together. */
function placesOf(runs) {
  const places = runs.map((run) => followed(run).map((each) => projection().toMap(each)));
  const shift = worldShift(L.latLngBounds(places[0]).getCenter());
  return places.map((run) => run.map(({ lat, lng }) => L.latLng(lat, lng + shift)));
}

/**
 * @typedef {object} Classes The CSS class of each sort of part.
 * @property {string} area
 * @property {string} line
 * @property {string} point
 */

/**
 * @param {Geometry} geometry
 * @param {Classes} classes
 * @returns {(L.Polyline | L.Polygon | L.CircleMarker)[]}
 */
export function geometryLayers(geometry, classes) {
  /** @param {string} className */
  const style = (className) => ({ className, interactive: false, smoothFactor: 0.3 });
  /** @param {Position[][]} rings */
  const area = (rings) => L.polygon(placesOf(rings), style(classes.area));
  /** @param {Position[]} run */
  const line = (run) => L.polyline(placesOf([run]), style(classes.line));
  /** @param {Position} position */
  const point = ([x, y]) =>
    L.circleMarker(placeOf({ x, y }), { ...style(classes.point), radius: 5 });
  switch (geometry.type) {
    case "Polygon": return [area(geometry.coordinates)];
    case "MultiPolygon": return geometry.coordinates.map(area);
    case "LineString": return [line(geometry.coordinates)];
    case "MultiLineString": return geometry.coordinates.map(line);
    case "Point": return [point(geometry.coordinates)];
    case "MultiPoint": return geometry.coordinates.map(point);
  }
}

/**
 * @param {Region} region
 * @param {string} className
 * @returns {L.Layer[]}
 */
export function regionLayers(region, className) {
  const classes = { area: className, line: `${className} road`, point: `${className} lot` };
  if (Array.isArray(region)) {
    const [x0, y0, x1, y1] = projection().unwrapped(region);
    const ring = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
    return geometryLayers({ type: "Polygon", coordinates: [ring] }, classes);
  }
  if ("center" in region) {
    const [x, y] = region.center;
    const rim = projection().rim(placeOf({ x, y }), { x: region.radius }, "l2");
    return [L.polygon(rim, { className, interactive: false })];
  }
  return "coordinates" in region ? geometryLayers(region, classes) : [];
}

/**
 * @param {L.LayerGroup} group
 * @param {L.Layer[]} layers
 */
export function replaceLayers(group, layers) {
  group.clearLayers();
  layers.forEach((layer) => group.addLayer(layer));
}
