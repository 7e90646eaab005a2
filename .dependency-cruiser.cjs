// The layers of docs/architecture.md. Each may import only those before it.
const LAYERS = ["base", "syntax", "build", "index", "frontend", "features", "engine", "hosts"];
const HOSTS = "lsp|cli|mcp|library|launch";
const src = (pattern) => `^server/src/${pattern}`;

const rule = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, at) =>
      rule(
        `${layer}-imports-a-later-layer`,
        { path: src(`${layer}/`) },
        { path: src(`(${LAYERS.slice(at + 1).join("|")})/`) },
      ),
    ),
    { ...rule("cycle-between-folders", { path: src("") }, { circular: true }), scope: "folder" },
    rule("features-know-no-libclang", { path: src("features/") }, { path: src("frontend/") }),
    rule(
      "libclang-runs-in-workers",
      { path: src("(engine|hosts/(?!library))") },
      { path: src("frontend/"), pathNot: "/protocol\\.ts$", dependencyTypesNot: ["type-only"] },
    ),
    rule(
      "host-imports-another-host",
      { path: src(`hosts/(${HOSTS})/`) },
      { path: src(`hosts/(${HOSTS})/`), pathNot: src("hosts/$1/") },
    ),
    rule(
      "hosts-ask-the-workspace",
      { path: src("hosts/") },
      { path: src("(engine|index)/"), pathNot: src("engine/api\\.ts$") },
    ),
    rule("only-the-lsp-host-speaks-lsp", { pathNot: src("hosts/lsp/") }, { path: "vscode-languageserver" }),
    rule("only-the-mcp-host-speaks-mcp", { pathNot: src("hosts/mcp/") }, { path: "@modelcontextprotocol" }),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
