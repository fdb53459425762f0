// Paths are from the root of the project, where `make lint-web` runs ESLint.
import js from "@eslint/js";
import globals from "globals";

const MARKUP = "It would parse text as markup; use element() or textContent.";
const MARKUP_SINKS = ["innerHTML", "outerHTML", "insertAdjacentHTML", "bindPopup", "bindTooltip"];

export default [
  { ignores: ["tests/web/generated/"] },
  js.configs.recommended,
  {
    rules: {
      "eqeqeq": "error",
      "max-len": ["error", 100],
      "no-var": "error",
      "prefer-const": "error",
      "semi": "error",
    },
  },
  {
    files: ["server/web/**"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-properties": [
        "error",
        ...MARKUP_SINKS.map((property) => ({ property, message: MARKUP })),
      ],
    },
  },
  {
    // Tests also hold functions that they send to the browser.
    files: ["tests/web/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
