import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["**/dist/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["server/src/**/*.ts", "client-vscode/src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-properties": [
        "error",
        {
          object: "koffi",
          property: "view",
          message: "Electron allows no buffer over native memory. Copy it.",
        },
      ],
    },
  },
  {
    files: ["server/src/hosts/**/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "MemberExpression[property.name=/^(engine|disk|warmStart|sources)$/]",
          message: "The engine is private to the workspace. Use Workspace.query or engine/api.ts.",
        },
      ],
    },
  },
);
