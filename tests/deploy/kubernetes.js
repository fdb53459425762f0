// Checks the Kubernetes objects in a JSON array on standard input against the API's own schemas,
// and prints what is wrong with them.
"use strict";

/**
 * The schemas allow unknown fields, and so would pass a misspelt one. This wraps a value so as to
 * learn which fields the validator never looks at.
 * @param {unknown} value
 * @param {string} path
 * @param {Set<string>} unread the paths of all fields, less those that have been read
 * @returns {unknown}
 */
function watched(value, path, unread) {
  if (value === null || typeof value !== "object") return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, member] of Object.entries(value)) {
    unread.add(`${path}/${key}`);
    copy[key] = watched(member, `${path}/${key}`, unread);
  }
  return new Proxy(copy, {
    get(target, key) {
      unread.delete(`${path}/${String(key)}`);
      return target[key];
    },
  });
}

for (const object of JSON.parse(require("fs").readFileSync(0, "utf8"))) {
  const model = require(`kubernetes-models/${object.apiVersion}/${object.kind}`)[object.kind];
  const unread = new Set();
  try {
    model.prototype.validate.call(watched(object, object.kind, unread));
    for (const path of unread) console.log(`${path} is not a known field`);
  } catch (error) {
    console.log(`${object.kind}: ${error.message}`);
  }
}
