// Data for the browser tests, and a way to run each test in a tab of its own.
import { test } from "node:test";
import { Tab, launchBrowser } from "./browser.js";
import { startDaemon } from "./daemon.js";

export const WEST = `<img src=x onerror="throw 1">'&amp;/`;
export const EAST = "</span><script>throw 2</script>";

/** One site can win a, b and c, worth 7, but not d as well. */
export const STREET = {
  users: [
    { id: "<b>a</b>", x: 2, y: 0 },
    { id: "__proto__", x: 4, y: 1, weight: 2 },
    { id: "c\"", x: 7, y: 1, weight: 4 },
    { id: "d", x: 13, y: 6, weight: 2 },
  ],
  facilities: [
    { id: WEST, x: 0, y: 0, pull_radius: 2, profit: 5 },
    { id: EAST, x: 12, y: 5, pull_radius: 2, profit: 3, push_radius: 0.5 },
  ],
};

/**
 * CSV of users who are spread evenly over a square of side 1,000.
 * @param {number} count
 */
export function crowd(count) {
  const rows = Array.from({ length: count }, (_, i) =>
    [0.7548776662, 0.569840291].map((step) => (((i * step) % 1) * 1000).toFixed(2)).join());
  return `x,y\n${rows.join("\n")}\n`;
}

/**
 * @typedef {object} Stage
 * @property {(...settings: Parameters<typeof startDaemon>) => ReturnType<typeof startDaemon>} start
 * @property {(url: string, options?: object) => Promise<Tab>} open
 */

/**
 * Runs tests in one browser. The tabs and daemons of each are closed, and checked, when it ends.
 * @param {string} title
 * @param {Record<string, (stage: Stage) => Promise<void>>} tests
 */
export function inBrowser(title, tests) {
  test(title, async (t) => {
    const browser = await launchBrowser();
    for (const [name, run] of Object.entries(tests)) {
      await t.test(name, async () => {
        const [tabs, daemons] = [[], []];
        const kept = (list, item) => list[list.push(item) - 1];
        try {
          await run({
            start: async (...settings) => kept(daemons, await startDaemon(...settings)),
            open: async (url, options) => kept(tabs, await Tab.open(browser, url, options)),
          });
        } finally {
          await Promise.all(tabs.map((tab) => tab.close()))
            .finally(() => Promise.all(daemons.map((daemon) => daemon.stop())));
        }
      });
    }
    await browser.close();
  });
}

/**
 * A tab on a dataset named street, once its first answer is there.
 * @param {Stage} stage
 */
export async function openStreet({ start, open }, dataset = STREET, options = {}) {
  const daemon = await start();
  await daemon.ask("PUT", "/v1/datasets/street", dataset);
  const tab = await open(daemon.url, options);
  await tab.shows("#status", "Proved best");
  return { daemon, tab, page: tab.page };
}
