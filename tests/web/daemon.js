// Runs the real daemon ($LOCUSD) on a free port, with the memory store.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

const LOCUSD = process.env.LOCUSD ?? "build/locusd";

/**
 * It dies with this process, however that ends.
 * @param {string[]} flags
 * @param {Record<string, string>} settings Variables, such as LOCUSD_TOKEN.
 */
export async function startDaemon(flags = [], settings = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("LOCUSD_"));
  const child = spawn(
    "setpriv",
    ["--pdeathsig", "KILL", LOCUSD, "--listen", "127.0.0.1:0", "--store", "memory", ...flags],
    { env: { ...Object.fromEntries(inherited), ...settings }, stdio: ["ignore", "ignore", "pipe"] },
  );
  const exited = once(child, "exit");
  /** @type {string[]} */
  const log = [];
  await new Promise((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      log.push(line);
      if (line.includes('"event":"ready"')) resolve(undefined);
    });
    exited.then(() => reject(new Error(`the daemon ended:\n${log.join("\n")}`)), reject);
  });
  /** @type {string} */
  const url = JSON.parse(log.find((line) => line.includes('"event":"listening"')) ?? "").url;

  return {
    url,

    /**
     * The JSON of a request that must succeed.
     * @param {string} method
     * @param {string} path
     * @param {string | object} [body]
     */
    async ask(method, path, body) {
      const token = settings.LOCUSD_TOKEN;
      const response = await fetch(url + path, {
        method,
        body: typeof body === "object" ? JSON.stringify(body) : body,
        headers: token ? { Authorization: `Bearer ${token}` } : {},
      });
      const text = await response.text();
      assert.ok(response.ok, text);
      return JSON.parse(text);
    },

    async stop() {
      child.kill();
      const [status] = await exited;
      assert.equal(status, 0, log.slice(-40).join("\n"));
    },
  };
}
