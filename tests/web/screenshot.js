// Takes docs/images/map.png, of the synthetic sample town.
import { execFileSync } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { Tab, launchBrowser } from "./browser.js";
import { startDaemon } from "./daemon.js";

const SETTLE_MS = 1500;

const daemon = await startDaemon();
const folder = await mkdtemp(`${tmpdir()}/locusd-`);
execFileSync("deploy/sample_town.sh", [folder]);
for (const [layer, file] of [["users", "users.csv"], ["facilities", "stores.csv"]]) {
  const text = await readFile(`${folder}/${file}`, "utf8");
  await daemon.ask("PUT", `/v1/datasets/sample-town/${layer}`, text);
}
await rm(folder, { recursive: true });

const browser = await launchBrowser();
const tab = await Tab.open(browser, daemon.url, { viewport: { width: 1280, height: 720 } });
await tab.shows("#status", "Proved best");
await tab.solve("maxcov", { k: 2 });
await tab.shows("#sites-heading", "2 sites");
await tab.page.mouse.move(...(await tab.pixel(4500, 5800)));
await tab.page.waitForTimeout(SETTLE_MS);
await tab.page.screenshot({ path: "docs/images/map.png" });
await browser.close();
await daemon.stop();
