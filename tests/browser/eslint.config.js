import js from "@eslint/js";
import globals from "globals";

const player = { Player: "readonly", element: "readonly", unpackHeights: "readonly" };

export default [
  js.configs.recommended,
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { files: ["bindings/web/js/*.js"], languageOptions: { globals: globals["shared-node-browser"] } },
  { files: ["bindings/web/page/*.js"], languageOptions: { globals: { ...globals.browser, ...player } } },
  { files: ["bindings/web/scripts/*.js"], languageOptions: { globals: globals.node } },
  { files: ["tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
