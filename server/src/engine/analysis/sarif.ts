import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import { sortedBy, uniqueBy } from "../../base/collections.js";
import { isInside, portablePath } from "../../base/files/paths.js";
import type { Location } from "../../base/position.js";
import { version } from "../../base/version.js";
import type { Analysis } from "./analyze.js";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const CHECKERS = "https://clang.llvm.org/docs/analyzer/checkers.html";
const ROOT = "SRCROOT";

/** A SARIF 2.1.0 log. Paths in the project are relative, so the log is the same for any checkout. */
export function toSarif(root: string, clangVersion: string, { findings, problems }: Analysis): object {
  const rules = sortedBy(
    uniqueBy(findings, ({ checker }) => checker),
    ({ checker }) => [checker],
  );
  const physicalLocation = ({ path, range: { start } }: Location): object => ({
    artifactLocation: isInside(root, path)
      ? { uri: portablePath(root, path).split("/").map(encodeURIComponent).join("/"), uriBaseId: ROOT }
      : { uri: pathToFileURL(path).href },
    // Without an end, a region would run to the end of its line.
    region: { startLine: start.line + 1, startColumn: start.character + 1, endColumn: start.character + 2 },
  });
  const results = findings.map((finding) => {
    const steps = finding.steps.map((step) => ({
      location: { physicalLocation: physicalLocation(step), message: toMessage(step.message) },
      nestingLevel: step.depth,
    }));
    return {
      ruleId: finding.checker,
      ruleIndex: rules.findIndex(({ checker }) => checker === finding.checker),
      level: "warning",
      message: toMessage(finding.message),
      locations: [
        {
          physicalLocation: physicalLocation(finding),
          ...(finding.function && { logicalLocations: [{ name: finding.function }] }),
        },
      ],
      partialFingerprints: { "clindexFinding/v1": finding.fingerprint },
      ...(steps.length > 0 && { codeFlows: [{ threadFlows: [{ locations: steps }] }] }),
    };
  });
  const run = {
    tool: {
      driver: {
        name: "clindex",
        version,
        rules: rules.map(({ checker, title }) => ({
          id: checker,
          shortDescription: { text: title },
          helpUri: `${CHECKERS}#${checker.toLowerCase().replaceAll(".", "-")}`,
        })),
      },
      extensions: [{ name: "Clang Static Analyzer", version: clangVersion }],
    },
    invocations: [
      {
        executionSuccessful: problems.every(({ severity }) => severity !== "error"),
        toolExecutionNotifications: problems.map(({ severity, message }) => ({
          level: severity === "info" ? "note" : severity,
          message: toMessage(message),
        })),
      },
    ],
    originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(root.endsWith(sep) ? root : root + sep).href } },
    columnKind: "utf16CodeUnits",
    results,
  };
  return { $schema: SCHEMA, version: "2.1.0", runs: [run] };
}

/** Escapes a message: SARIF reads braces as a placeholder, and `[text](target)` as a link. */
function toMessage(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, "$&$&").replace(/\[([^[\]]*)\](?=\()/g, "\\[$1\\]") };
}
