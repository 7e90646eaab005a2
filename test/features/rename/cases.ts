import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { groupBy } from "../../../server/src/base/collections.js";
import type { FilePosition } from "../../../server/src/base/position.js";
import { draftRenameIn, renameIn } from "../../../server/src/engine/rename.js";
import type { Workspace } from "../../../server/src/engine/workspace.js";
import { Refusal } from "../../../server/src/features/rename/refusal.js";
import type { RenamePlan } from "../../../server/src/features/rename/rename.js";
import { openProject } from "../../support/checks.js";
import { Fixture, type Mark } from "../../support/fixture.js";
import { applyEdits } from "./edits.js";

/**
 * Many renames in one project, since starting one is dear. The marks that spell one name are one case:
 * `«»` must be edited, and is a place to start from, and `‹›` must be offered as doubtful.
 */
export class Cases {
  private constructor(
    readonly fixture: Fixture,
    readonly workspace: Workspace,
  ) {}

  static async of(markup: string) {
    const fixture = new Fixture(markup);
    return new Cases(fixture, (await openProject(fixture)).workspace);
  }

  /** Checks every case from each of its places, then makes all the renames and compiles the result. */
  async checkMarked() {
    const { fixture } = this;
    const plans: RenamePlan[] = [];
    for (const [name, marks] of groupBy(fixture.marks, (mark) => this.spelling(mark))) {
      const expected = marks.map((mark) => fixture.show(mark) + (mark.isStart ? "" : "?")).sort();
      let plan: RenamePlan;
      for (const start of marks.filter(({ isStart }) => isStart)) {
        // The compiler's check would be the same from every place.
        const found = await this.attempt(
          { path: start.path, position: start.range.start },
          `${name}_2`,
          !plan,
        );
        if (typeof found !== "string") plan = found;
        const shown =
          typeof found === "string"
            ? found
            : plan.edits.map((edit) => fixture.show(edit) + (edit.doubt ? "?" : "")).sort();
        expect.soft(String(shown), `${name} from ${fixture.show(start)}`).toBe(String(expected));
        if (String(shown) !== String(expected)) break;
      }
      if (plan) plans.push(plan);
    }
    const edits = plans.flatMap((plan) => plan.edits.filter(({ doubt }) => !doubt));
    for (const [path, inFile] of groupBy(edits, ({ path }) => path))
      fixture.write(path.slice(fixture.root.length), applyEdits(fixture.texts.get(path), inFile));
    for (const { command } of JSON.parse(readFileSync(fixture.path("compile_commands.json"), "utf8"))) {
      const [compiler, ...args] = command.split(/ +/);
      const strict =
        compiler === "cc" ? ["-Werror=implicit-function-declaration", "-Werror=implicit-int"] : [];
      fixture.run(compiler, ...args, ...strict, "-fsyntax-only");
    }
  }

  /** The reason for refusing, or "allowed". `where` is text of the project with a `^` at the cursor. */
  private async verdict(where: string, newName: string) {
    const found = await this.attempt(this.fixture.find(where), newName);
    return typeof found === "string" ? found : "allowed";
  }

  async check(table: [where: string, newName: string, expected: string][]) {
    for (const [where, newName, expected] of table)
      expect.soft(await this.verdict(where, newName), `${where} to ${newName}`).toContain(expected);
  }

  private attempt(at: FilePosition, newName: string, isChecked = true) {
    const plan = isChecked
      ? renameIn(this.workspace, at, newName)
      : draftRenameIn(this.workspace, at, newName).then((draft) => draft.plan);
    return plan.catch((error) => {
      if (error instanceof Refusal) return error.message;
      throw error;
    });
  }

  private spelling({ path, range: { start, end } }: Mark) {
    return this.fixture.texts.get(path).split("\n")[start.line].slice(start.character, end.character);
  }
}
