"use strict";

const js = require("@eslint/js");
const globals = require("globals");

// The page holds these scripts one after another, so they share its global scope.
module.exports = [
  js.configs.recommended,
  { files: ["eslint.config.js"], languageOptions: { sourceType: "commonjs" } },
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
