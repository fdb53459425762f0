// The daemon serves Leaflet beside the page's own modules.
export * from "leaflet";
