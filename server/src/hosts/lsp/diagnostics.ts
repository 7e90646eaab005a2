import { basename } from "node:path";
import { UNUSED_INCLUDE, type Diagnostic } from "../../base/diagnostic.js";
import type { Location } from "../../base/position.js";
import type { EditorDocuments } from "./documents.js";
import * as lsp from "./protocol.js";

type Client = lsp.PublishDiagnosticsClientCapabilities | undefined;

interface Audience {
  client: Client;
  onPublished: (path: string) => void;
}

const SEVERITIES = {
  error: lsp.DiagnosticSeverity.Error,
  warning: lsp.DiagnosticSeverity.Warning,
  info: lsp.DiagnosticSeverity.Information,
};
/** By warning flag. Unused results and values are likely bugs, so they are not faded. */
const TAGS: [RegExp, lsp.DiagnosticTag][] = [
  [
    /^-W(?:unused-(?!result|value|comparison|volatile|getter)|unneeded-|unreachable-code)|^unused-includes$/,
    lsp.DiagnosticTag.Unnecessary,
  ],
  [/^-Wdeprecated-(?:declarations|pragma)$/, lsp.DiagnosticTag.Deprecated],
];
/** A binary file has an error on every line. */
const MAX_DIAGNOSTICS = 1000;
/** A failed call of `operator<<` has a note for each overload. */
const MAX_NOTES_IN_MESSAGE = 8;

const audiences = new WeakMap<EditorDocuments, Audience>();

/** Records which client shows the diagnostics of these documents. */
export function setAudience(documents: EditorDocuments, audience: Audience): void {
  audiences.set(documents, audience);
}

export function toPublished(
  documents: EditorDocuments,
  path: string,
  diagnostics: Diagnostic[],
  withNotes: boolean,
): lsp.PublishDiagnosticsParams {
  const audience = audiences.get(documents);
  const client = { ...audience?.client, relatedInformation: withNotes };
  const convert = documents.toEditor();
  audience?.onPublished(path);
  return {
    uri: documents.uriOf(path),
    version: documents.versionOf(path),
    diagnostics: diagnostics.slice(0, MAX_DIAGNOSTICS).map((one) => toDiagnostic(convert, path, one, client)),
  };
}

export function toDiagnostic(
  convert: (location: Location) => lsp.Location,
  path: string,
  { range, severity, message, source, option, notes }: Diagnostic,
  client: Client,
): lsp.Diagnostic {
  const tag = TAGS.find(([pattern]) => pattern.test(option ?? ""))?.[1];
  const written = (client?.relatedInformation ? [] : notes.slice(0, MAX_NOTES_IN_MESSAGE)).map(
    ({ location, message }) => `${basename(location.path)}:${location.range.start.line + 1}: ${message}`,
  );
  return {
    range: convert({ path, range }).range,
    severity: option === UNUSED_INCLUDE ? lsp.DiagnosticSeverity.Hint : SEVERITIES[severity],
    source: source ?? "clindex",
    code: option,
    codeDescription:
      source === "clang-tidy" && client?.codeDescriptionSupport ? { href: pageOfCheck(option!) } : undefined,
    message: [message, ...written].join("\n"),
    tags: tag && client?.tagSupport?.valueSet?.includes(tag) ? [tag] : undefined,
    relatedInformation:
      client?.relatedInformation && notes.length > 0
        ? notes.map((note) => ({ location: convert(note.location), message: note.message }))
        : undefined,
  };
}

function pageOfCheck(check: string): string {
  return `https://clang.llvm.org/extra/clang-tidy/checks/${check.replace(/^(clang-analyzer|\w+)-/, "$1/")}.html`;
}
