import js from "@eslint/js";
import globals from "globals";

const page = { element: "readonly", shape: "readonly", show: "readonly", buildTable: "readonly" };

export default [
  js.configs.recommended,
  { files: ["report/assets/*.js"], languageOptions: { sourceType: "script", globals: { ...globals.browser, ...page } } },
];
