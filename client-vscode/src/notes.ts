import { Range, ThemeIcon, Uri, window, workspace, type QuickPickItem } from "vscode";
import { messageOf } from "../../server/src/base/problem.js";
import { COMMAND, type ListedNote, type NoteList } from "../../server/src/hosts/lsp/status-protocol.js";
import { requireSource } from "./documents.js";
import type { Server } from "./server.js";
import { shortened, withoutIcons, withoutLinks } from "./text.js";

const MAX_SHOWN = 300;
const CONFIRMATION_MS = 4000;
const REMOVE = { iconPath: new ThemeIcon("trash"), tooltip: "Remove Note" };

interface NoteItem extends QuickPickItem {
  note: ListedNote;
}

/** Puts a note on the symbol at the cursor. */
export async function addNote(server: Server): Promise<void> {
  const document = requireSource();
  const { active } = window.activeTextEditor!.selection;
  const word = document.getWordRangeAtPosition(active);
  if (!word) throw new Error("Put the cursor on a name first.");
  const box = { title: `Note on ${document.getText(word)}`, ignoreFocusOut: true };
  const text = await window.showInputBox({
    ...box,
    prompt: "The text, which everyone on the project will see",
  });
  if (text === undefined) return;
  const tags = await window.showInputBox({
    ...box,
    prompt: "Tags, if any, such as favourite or reviewed",
    // The server would refuse them only when the text can no longer be corrected.
    validateInput: (value) =>
      /[^\p{L}\p{M}\p{N}_.:/\s,-]/u.test(value) ? "A tag has letters, digits and _ . : / -" : undefined,
  });
  if (tags === undefined) return;
  const position = { line: active.line, character: active.character };
  const note = await server.execute<ListedNote>(
    COMMAND.addNote,
    document.uri,
    position,
    text,
    tags.match(/[^\s,]+/g) ?? [],
  );
  window.setStatusBarMessage(withoutIcons(`Added a note on ${note.symbol}`), CONFIRMATION_MS);
}

/** Shows all notes in a list that can be searched. Choosing one goes to its symbol. */
export async function listNotes(server: Server): Promise<void> {
  const { notes, problems } = await server.execute<NoteList>(COMMAND.listNotes);
  if (problems.length > 0) void window.showWarningMessage(withoutLinks(problems.slice(0, 3).join(" ")));
  if (notes.length === 0)
    return void window.showInformationMessage(
      'There are no notes. "clindex: Add Note" puts one on the symbol at the cursor.',
    );
  const list = window.createQuickPick<NoteItem>();
  Object.assign(list, { title: "Notes", placeholder: "Search by symbol, author, tag or text" });
  list.matchOnDescription = list.matchOnDetail = true;
  list.items = notes.map(toItem);
  const remove = async ({ note }: NoteItem): Promise<void> => {
    await server.execute(COMMAND.removeNote, Uri.parse(note.project), note.id);
    list.items = list.items.filter((item) => item.note !== note);
  };
  list.onDidTriggerItemButton(({ item }) =>
    remove(item).catch((error) => window.showErrorMessage(withoutLinks(messageOf(error)))),
  );
  const chosen = await new Promise<NoteItem | undefined>((resolve) => {
    list.onDidAccept(() => resolve(list.selectedItems[0]));
    list.onDidHide(() => resolve(undefined));
    list.show();
  });
  list.dispose();
  if (chosen) await reveal(chosen.note);
}

function toItem(note: ListedNote): NoteItem {
  const { symbol, author, date, tags, text, uri, range } = note;
  const place =
    workspace.asRelativePath(Uri.parse(uri)) + (range ? `:${range.start.line + 1}` : ", symbol gone");
  return {
    note,
    label: `$(${range ? "note" : "warning"}) ${withoutIcons(symbol)}`,
    description: withoutIcons([place, `${author}, ${date}`, tags.join(", ")].filter(Boolean).join(" · ")),
    detail: withoutIcons(shortened(text.replace(/\s+/g, " "), MAX_SHOWN)),
    buttons: [REMOVE],
  };
}

async function reveal({ symbol, text, uri, range }: ListedNote): Promise<void> {
  if (!range)
    return void window.showInformationMessage(withoutLinks(`${symbol} is gone. Its note says: ${text}`));
  const { line, character } = range.start;
  await window.showTextDocument(Uri.parse(uri), { selection: new Range(line, character, line, character) });
}
