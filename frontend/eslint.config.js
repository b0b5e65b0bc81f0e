import js from "@eslint/js";
import lit from "eslint-plugin-lit";
import ts from "typescript-eslint";

export default ts.config({
  files: ["src/**/*.ts"],
  extends: [
    js.configs.recommended,
    ts.configs.strictTypeChecked,
    lit.configs["flat/recommended"],
  ],
  languageOptions: { parserOptions: { projectService: true } },
  rules: {
    // Lit binds listeners to their element.
    "@typescript-eslint/unbound-method": "off",
    "@typescript-eslint/restrict-template-expressions": [
      "error",
      { allowNumber: true },
    ],
    "no-restricted-imports": [
      "error",
      {
        patterns: [{ group: ["lit/directives/unsafe-*"], message: "Names stay text." }],
      },
    ],
  },
});
