import { setTimeout as delay } from "node:timers/promises";
import { Places } from "../support/places.js";
import { Editor } from "./editor.js";
import { editedLine, type FileSubject } from "./file-subjects.js";
import { warmUp } from "./kept-index.js";
import type { MeasureName, TypingMeasure } from "./measures.js";
import { cpuSeconds, memoryMB, settled } from "./processes.js";
import { rightDefinition, rightDiagnostics, rightHover } from "./questions.js";
import { medianFigure, type Figure, type Recorder } from "./samples.js";
import { inSession, timed, type Setup } from "./session.js";
import { typeStatements, type Wait } from "./typing.js";
import { askAsVsCode } from "./vscode.js";

const EDITS = 3;
const PAUSE_MS = 300;
const TYPING_MEASURES: TypingMeasure[] = ["completion", "signature", "typingCpu", "openMemory"];
const EDIT_MEASURES: TypingMeasure[] = ["diagnostics", "definition"];

type Add = (measure: TypingMeasure, outcome: Figure | { failure: string }) => void;

/** Takes one sample of each chosen row in one file. */
export async function measureFile(setup: Setup, subject: FileSubject, recorder: Recorder): Promise<void> {
  const { rows } = setup.options;
  if (rows.includes("cold"))
    await recorder.attempt(["coldHover"], () =>
      inSession(setup, "empty", async ({ client, sinceStart }) => {
        await client.open(subject.file);
        await rightHover(client, subject.hovered);
        recorder.add("coldHover", sinceStart());
      }),
    );
  const [reopen, typing, edit] = (["reopen", "typing", "edit"] as const).map((row) => rows.includes(row));
  if (reopen || typing || edit) await work(setup, subject, recorder, { reopen, typing, edit });
  if (rows.includes("vscode"))
    await work(setup, subject, recorder, { typing: true, edit: true, vscode: true });
}

/** One session with a complete index, in which the file is opened, typed in and edited. */
function work(
  setup: Setup,
  subject: FileSubject,
  recorder: Recorder,
  parts: { reopen?: boolean; typing: boolean; edit: boolean; vscode?: boolean },
): Promise<void> {
  const { file, errors, signatures } = subject;
  const named = (measure: TypingMeasure): MeasureName => (parts.vscode ? `vscode.${measure}` : measure);
  const add: Add = (measure, outcome) => recorder.add(named(measure), outcome);
  const measures = [...(parts.typing ? TYPING_MEASURES : []), ...(parts.edit ? EDIT_MEASURES : [])]
    .filter((measure) => measure !== "signature" || signatures.length > 0)
    .map(named);
  return recorder.attempt(parts.reopen ? ["reopen", ...measures] : measures, async () => {
    await warmUp(setup, file);
    await inSession(setup, "kept", async ({ client, sinceStart }) => {
      const editor = new Editor(client, file);
      await Promise.all([
        rightDiagnostics(client, file, (found) => found.length <= errors),
        client.open(file, editor.original),
      ]);
      if (parts.reopen) recorder.add("reopen", sinceStart());
      if (measures.length === 0) return;
      const stopAsking = parts.vscode ? askAsVsCode(editor) : undefined;
      try {
        await client.indexed();
        // Work that the opening has put off must not be counted as typing.
        await settled(client.pid, setup.options.idle * 1000);
        if (parts.typing) await measureTyping(setup, editor, subject, add);
        if (parts.edit) await measureEdits(setup, editor, subject, add);
      } finally {
        stopAsking?.();
      }
    });
  });
}

async function measureTyping(
  { options }: Setup,
  editor: Editor,
  subject: FileSubject,
  add: Add,
): Promise<void> {
  const { pid } = editor.client;
  const before = cpuSeconds(pid);
  const waits = await typeStatements(editor, subject.statements);
  await settled(pid, options.idle * 1000);
  add("completion", slowest(waits.filter(({ kind }) => kind === "completion")));
  const helps = waits.filter(({ kind, after }) => kind === "signature" && subject.signatures.includes(after));
  if (helps.length > 0) add("signature", slowest(helps));
  add("typingCpu", { value: cpuSeconds(pid) - before });
  add("openMemory", { value: memoryMB(pid).total });
}

function slowest(waits: Wait[]): Figure | { failure: string } {
  const wrong = waits.find(({ isRight }) => !isRight);
  if (wrong) return { failure: `no right answer after \`${wrong.after}\`` };
  const [{ seconds, after }] = waits.toSorted((a, b) => b.seconds - a.seconds);
  return { value: seconds, detail: `after \`${after}\`` };
}

/** Every edit makes a text that the server has not seen. The clock starts at the edit, so it includes the pause. */
async function measureEdits(
  { project }: Setup,
  editor: Editor,
  subject: FileSubject,
  add: Add,
): Promise<void> {
  const { client, file } = editor;
  const [statement] = subject.statements;
  const line = statement.line + 1;
  const places = new Places(project.root);
  if (editor.text !== editor.original) await editor.revert();
  await editor.addLineBelow(statement.line, "");
  const checks: Figure[] = [];
  const definitions: Figure[] = [];
  const timeEdit = async (text: string, answered: () => Promise<unknown>) => {
    await settled(client.pid);
    return timed(client, () => Promise.all([answered(), editor.replaceLine(line, text)]));
  };
  for (let round = 0; round < EDITS; round++) {
    const name = `undeclared_${round}`;
    const checked = () =>
      rightDiagnostics(client, file, (errors) =>
        errors.some(({ range, message }) => range.start.line === line && String(message).includes(name)),
      );
    // Without the statement, so that no earlier parse has the name that is asked about next.
    checks.push(await timeEdit(`${statement.indent}(void)${name};`, checked));
    const found = () => delay(PAUSE_MS).then(() => rightDefinition(client, places, subject.edited));
    definitions.push(await timeEdit(editedLine(statement, String(round)), found));
  }
  add("diagnostics", medianFigure(checks));
  add("definition", medianFigure(definitions));
}
