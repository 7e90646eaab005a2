import { BEFORE_HEADER, IN_HEADER, type Diagnostic } from "../../base/diagnostic.js";
import { anyGlob } from "../../base/patterns.js";
import { DIAGNOSTIC_MESSAGES } from "./diagnostic-names.js";

export type Suppression = (diagnostic: Pick<Diagnostic, "message" | "option">) => boolean;

const CONTEXT = new RegExp(`^(?:${IN_HEADER}|${BEFORE_HEADER}|In template: )`);

/**
 * A test for the diagnostics that `names` stand for. A name is a warning's flag with or without `-W`, a check, Clang's
 * own name for a diagnostic, or, if it has a space, a message. All may have wildcards.
 */
export function suppressionOf(names: readonly string[]): Suppression {
  if (names.length === 0) return () => false;
  const hasOption = anyGlob(names.map((name) => name.replace(/^(?:-W|warn_|ext_)/, "").replaceAll("_", "-")));
  const hasMessage = anyGlob(
    names.flatMap((name) => (/ |^\*$/.test(name) ? name : (messagesOf(name) ?? []))),
  );
  return ({ message, option }) =>
    hasMessage(message.replace(CONTEXT, "")) ||
    (option !== undefined && hasOption(option.replace(/^-W/, "").replaceAll("_", "-")));
}

/** Those of `names` that look like Clang's own names for errors, and that `suppressionOf` cannot match. */
export function unknownDiagnostics(names: readonly string[]): string[] {
  return names.filter(
    (name) => /^(?!warn_|ext_|(?:err_)?drv_)[a-z\d]+(?:_\w+)+$/.test(name) && !messagesOf(name),
  );
}

function messagesOf(name: string): string[] | undefined {
  return DIAGNOSTIC_MESSAGES.get(name.replace(/^err_/, ""));
}
