"use strict";

const js = require("@eslint/js");
const globals = require("globals");

// The page holds these scripts one after another, so they share its global scope.
module.exports = [
  js.configs.recommended,
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
