import type { Completion, Signature } from "../../base/completion.js";
import { callDocumentation, type CallDocumentation } from "../../features/hover/offered-symbols.js";
import { callAtEnd, templateAtEnd } from "../../syntax/call-site.js";
import { Tokens } from "../../syntax/lexer.js";
import { formatAmong, OpenFile, toDocumentation } from "./open-file.js";
import * as lsp from "./protocol.js";
import { subjectOf } from "./requests.js";
import type { Session } from "./session.js";

const SHOW_SIGNATURE = "editor.action.triggerParameterHints";
/** LSP has no such command. These clients have VS Code's, and others would send it back to us. */
const CLIENTS_WITH_COMMAND =
  /^(?:Visual Studio Code|Code - OSS|code-server|VSCodium|Cursor|coc\.nvim|Sublime Text LSP)/;

/** Makes the item of a function open signature help when it is accepted, if the client can do that. */
export function openingSignatureHelp(
  { clientInfo, capabilities }: lsp.InitializeParams,
  item: lsp.CompletionItem,
  { snippet }: Completion,
): lsp.CompletionItem {
  // A convention that began with rust-analyzer.
  const declared = (capabilities.experimental as { commands?: { commands?: unknown } } | undefined)?.commands
    ?.commands;
  const isKnown = Array.isArray(declared)
    ? declared.includes(SHOW_SIGNATURE)
    : CLIENTS_WITH_COMMAND.test(clientInfo?.name ?? "");
  const stopsInCall =
    item.kind !== lsp.CompletionItemKind.Snippet &&
    item.insertTextFormat === lsp.InsertTextFormat.Snippet &&
    snippet.includes("(") &&
    snippet.some((piece) => typeof piece !== "string");
  return isKnown && stopsInCall
    ? { ...item, command: { title: "Show the parameters", command: SHOW_SIGNATURE } }
    : item;
}

export function serveSignatureHelp(connection: lsp.Connection, session: Session): lsp.SignatureHelpOptions {
  const client = session.params.capabilities.textDocument?.signatureHelp?.signatureInformation;
  const formats = client?.documentationFormat;

  function toInformation(
    { label, parameters, activeParameter }: Signature,
    documentation: CallDocumentation | undefined,
  ): lsp.SignatureInformation {
    return {
      label,
      documentation: toDocumentation(documentation?.text, formats),
      parameters: parameters.map((span, at) => ({
        // These offsets count UTF-16 units in some clients and the negotiated ones in others.
        label:
          client?.parameterInformation?.labelOffsetSupport && /^\p{ASCII}*$/u.test(label)
            ? span
            : label.slice(...span),
        documentation: toDocumentation(documentation?.parameters[at], formats),
      })),
      activeParameter: client?.activeParameterSupport ? activeParameter : undefined,
    };
  }

  connection.onSignatureHelp(async (params, token): Promise<lsp.SignatureHelp | null> => {
    const at = subjectOf(session, params);
    const file = OpenFile.of(session, params);
    if (!at || !file) return null;
    const tokens = new Tokens(file.text.slice(0, file.offsetAt(at.position)));
    const template = templateAtEnd(tokens);
    // A `<` that is a comparison must not open help for the enclosing call.
    const isUnasked = params.context?.triggerCharacter === "<" && !params.context.isRetrigger;
    const call = isUnasked ? undefined : callAtEnd(tokens);
    if (!call && !template) return null;
    const { path, text } = file;
    const found = await file.ask(token, async (workspace) => {
      const signatures = await workspace.complete(path, "signatures", { text, call, template });
      if (!signatures?.length) return undefined;
      const { value } = await workspace.query({ scope: { path }, needs: "nothing" }, (snapshot) =>
        signatures.map(({ symbol }) => callDocumentation(snapshot, symbol, tokens, formatAmong(formats))),
      );
      return { signatures, documentation: value };
    });
    if (!found) return null;
    const { signatures, documentation } = found;
    const activeSignature = chosenAmong(signatures, params.context);
    return {
      signatures: signatures.map((signature, at) => toInformation(signature, documentation[at])),
      activeSignature,
      activeParameter: signatures[activeSignature]!.activeParameter,
    };
  });
  return { triggerCharacters: ["(", ",", "{", "<"], retriggerCharacters: [")", "}", ">"] };
}

/** The overload that the user has selected, or else the first with enough parameters. */
function chosenAmong(signatures: Signature[], context: lsp.SignatureHelpContext | undefined): number {
  const shown = context?.activeSignatureHelp;
  const paged = shown?.activeSignature ? shown.signatures?.[shown.activeSignature]?.label : undefined;
  const kept = signatures.findIndex(({ label }) => label === paged);
  const fitting = signatures.findIndex(
    ({ parameters, activeParameter }) => activeParameter < parameters.length,
  );
  return kept >= 0 ? kept : Math.max(0, fitting);
}
