// Every problem in plain words, with the options that it takes.

/** @type {Field} */
const SITES = { name: "k", label: "New sites", kind: "count", placeholder: "1" };
/** @type {Field} */
const TIES = {
  name: "ties",
  label: "A tie goes to",
  kind: "choice",
  choices: [["", "The facility"], ["new", "The new site"]],
};
/** @type {Field} */
const RADIUS = { name: "radius", label: "Radius", kind: "length", required: true };
/** @type {Field} */
const RANGE = { name: "radius", label: "Longest trip", kind: "length", placeholder: "no limit" };
/** @type {Field} */
const CLEARANCE = {
  name: "clearance",
  label: "Settle for",
  kind: "length",
  placeholder: "the most",
};
/** @type {Field} */
const TIME_LIMIT = { name: "seconds", label: "Time limit (s)", kind: "count", placeholder: "60" };
/** @type {Field[]} */
const SERVICE_OPTIONS = [
  { name: "at_least", label: "Must win at least", kind: "number", placeholder: "the most" },
  RANGE,
  TIES,
  TIME_LIMIT,
  { name: "weighted_distance", label: "Multiply distances by users' weights", kind: "flag" },
];

/** @type {NonNullable<Problem["reach"]>} */
const radiusReach = (_, { radius }) => (radius ? { x: Number(radius) } : undefined);
/** @type {NonNullable<Problem["reach"]>} */
const valueReach = ({ value }, options) =>
  value && !options.weighted_distance ? { x: value } : undefined;

/** Not a solve: it has a route of its own, and no value at a point. @type {Problem} */
export const COVERED = {
  name: "covered",
  group: "Check what exists",
  title: "Is a region covered?",
  about: "Treats the facilities as transmitters, and finds the worst-served point of the region.",
  options: [RADIUS],
  meaning: "is the radius needed",
  ignoresUsers: true,
  bounded: true,
  reach: valueReach,
};

/**
 * Whether, with no region, the sites stay in the bounding box of the data.
 * @param {Question} question
 */
export const keepsToData = ({ problem, neighborhoods }) => problem.bounded && !neighborhoods.length;

/** @type {Problem[]} */
export const PROBLEMS = [
  {
    name: "maxcov",
    group: "Attract",
    title: "Win the most users",
    about: "Everyone goes to whatever is nearest. Finds the new sites that take the most users " +
      "from the facilities that exist today.",
    options: [SITES, RANGE, TIES, TIME_LIMIT],
    meaning: "won",
    heat: "Won by one site here",
    served: "Won",
    counting: true,
  },
  {
    name: "cover",
    group: "Attract",
    title: "Cover the most users",
    about: "A site serves everyone within a radius. Finds the sites that serve the most users " +
      "whom your own facilities do not.",
    options: [SITES, RADIUS, TIME_LIMIT],
    meaning: "covered",
    heat: "Covered by one site here",
    served: "Covered",
    counting: true,
    reach: radiusReach,
  },
  {
    name: "pull_push",
    group: "Attract",
    title: "Balance pull and push",
    about: "Each supplier (a facility) pays a profit inside its pull zone and costs inside its " +
      "push zone. Finds the best balance. Add, drag or delete one to see it move.",
    options: [TIME_LIMIT],
    meaning: "net profit",
    ignoresUsers: true,
    heat: "Balance of a site here",
    counting: true,
  },
  {
    name: "minmax",
    group: "Attract",
    title: "Win users, with the shortest worst trip",
    about: "Among the sites that win enough users, finds the one whose farthest user is nearest.",
    options: SERVICE_OPTIONS,
    meaning: "to the farthest user won",
    heat: "Worst trip from here",
    minimises: true,
    served: "Won",
    reach: valueReach,
  },
  {
    name: "maxmin",
    group: "Keep away",
    title: "Win users, but keep off their doorstep",
    about: "Among the sites that win enough users, finds the one whose nearest user is farthest.",
    options: SERVICE_OPTIONS,
    meaning: "to the nearest user won",
    heat: "Nearest user won from here",
    served: "Won",
    reach: valueReach,
  },
  {
    name: "obnoxious",
    group: "Keep away",
    title: "Stay far from everyone",
    about: "Finds the site that is farthest from its nearest user. To place several, draw " +
      "neighborhoods that must each hold one.",
    options: [SITES, CLEARANCE, TIME_LIMIT],
    meaning: "of clearance",
    heat: "Clearance here",
    bounded: true,
    reach: valueReach,
  },
  {
    name: "dispersion",
    group: "Keep away",
    title: "Spread sites, far from everyone",
    about: "Places every site as far as can be from the users, while the sites keep a distance " +
      "from each other.",
    options: [
      SITES,
      { name: "separation", label: "Separation", kind: "length", required: true },
      CLEARANCE,
      TIME_LIMIT,
    ],
    meaning: "of clearance",
    heat: "Clearance here",
    bounded: true,
    reach: valueReach,
  },
  {
    name: "minsum",
    group: "Keep away",
    title: "Affect the fewest users",
    about: "Fits a footprint inside the region so that it lies on the fewest users. Give either " +
      "a radius, or a width and a height.",
    options: [
      { ...RADIUS, required: false },
      TIME_LIMIT,
      { name: "width", label: "Or width", kind: "length" },
      { name: "height", label: "and height", kind: "length" },
    ],
    meaning: "affected",
    heat: "Affected by a site here",
    served: "Affected",
    counting: true,
    minimises: true,
    bounded: true,
    needsArea: true,
    reach: (site, options) =>
      radiusReach(site, options) ?? { x: Number(options.width) / 2, y: Number(options.height) / 2 },
  },
  {
    name: "farthest_maxcov",
    group: "Keep away",
    title: "Be the farthest for the most users",
    about: "For something unwanted. Finds the sites that the most users would have farther away " +
      "than every facility that exists today.",
    options: [SITES, TIES, TIME_LIMIT],
    meaning: "won",
    heat: "Won by one site here",
    served: "Won",
    counting: true,
    bounded: true,
  },
  COVERED,
];
