import { languages, window, type TextDocument } from "vscode";

export const SELECTOR = [
  ...["c", "cpp", "objective-c", "objective-cpp", "cuda-cpp"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ scheme, language })),
  ),
  // VS Code has no language for assembly, and each extension that adds one names it differently.
  { scheme: "file", pattern: "**/*.{S,s,sx}" },
];

/** The document in the active editor, if it is one that the server reads. */
export function activeSource(): TextDocument | undefined {
  const document = window.activeTextEditor?.document;
  return document && languages.match(SELECTOR, document) > 0 ? document : undefined;
}

export function requireSource(): TextDocument {
  const document = activeSource();
  if (!document) throw new Error("Open a C or C++ file first.");
  return document;
}
