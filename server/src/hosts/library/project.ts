import { resolve } from "node:path";
import { isFolder, statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import type { Location } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import { loadSettings } from "../../build/settings/settings.js";
import { validateSettings } from "../../build/settings/validate.js";
import {
  assertUsable,
  indexReport,
  planOf,
  Project as Served,
  toolsOf,
  Workspace,
  type Progress,
} from "../../engine/api.js";
import { definitionsOf } from "../../features/definitions-only.js";
import type { Subject as Target } from "../../features/targets.js";
import { useLibclang } from "../../frontend/tree/open.js";
import { parseSubject, placeShower, sourcePath, type ShownPlace } from "../shared/places.js";
import { problemsOfUnits } from "../shared/unit-problems.js";
import { unsavedTexts } from "./commands.js";
import type { Position } from "./data.js";
import { Entity } from "./entity.js";
import { expectOptions, expectPath, expectText } from "./expect.js";
import type { IndexSummary, Place, Problem, Reference, Settings } from "./project-data.js";
import { TranslationUnit, type UnsavedFiles } from "./unit.js";

/** A name such as `area` or `geometry::Circle::area`, a position, the same as `"file:line:column"`, or an entity. */
export type Subject = string | Position | Entity;

/** A folder with its build and its index, which the editor and the command line share. Relative paths start there. */
export class Project {
  readonly #served: Served;
  readonly #workspace: Workspace;
  readonly #problems: Problem[] = [];
  #isIndexing = false;
  #isClosed = false;
  readonly root: string;

  private constructor(root: string, settings: Settings) {
    this.root = root;

    this.#served = new Served(root, { settings, index: false, onDemand: true }).on("problem", (problem) =>
      this.#problems.push(problem),
    );
    this.#workspace = new Workspace([this.#served]);
  }

  /** Reads the settings and the build. Nothing is parsed yet. */
  static async open(folder: string = ".", settings: Settings = {}): Promise<Project> {
    if (!isFolder(expectPath(folder, "The folder"))) throw new UserError(`${folder} is not a folder.`);
    const faults: Problem[] = [];
    const valid = validateSettings(settings, "Project.open", faults);
    if (faults[0]) throw new TypeError(faults[0].message.replace(/ It is ignored\.$/, ""));
    const root = realPath(folder);
    // The server waits for such a database to appear, which a script cannot.
    const databases = valid.compileCommands ? loadSettings(root, valid).settings.compileCommands : [];
    const missing = databases.find((path) => !statOf(path));
    if (missing) throw new UserError(`The "compileCommands" setting names ${missing}, which does not exist.`);
    const project = new Project(root, structuredClone(valid));
    project.#served.load();
    try {
      await project.#whileOpen(() => assertUsable(project.#served));
    } catch (error) {
      await project.close();
      throw error;
    }
    return project;
  }

  /** Brings the index up to date with the disk. Without it, a question indexes what it needs. */
  async index(onProgress?: (progress: { done: number; total: number }) => void): Promise<IndexSummary> {
    const served = this.#served;
    await this.#compareWithDisk();
    let total = 0;
    const tell = (progress: Progress | undefined): void => {
      total = progress?.total ?? total;
      if (progress && total > 0) onProgress?.(progress);
    };
    served.on("progress", tell);
    await this.#whileOpen(() => assertUsable(served));
    await this.#whileOpen(() => this.#workspace.query({ needs: "project" }, () => {})).finally(() =>
      served.off("progress", tell),
    );
    onProgress?.({ done: total, total });
    const { units } = await this.#whileOpen(() => indexReport(served));
    return {
      units: units.length,
      ...problemsOfUnits(units),
      problems: [...this.#problems],
    };
  }

  /** The best first. Empty for what the project only declares. */
  async definitions(subject: Subject): Promise<Place[]> {
    const found = await this.#ask(subject, (workspace, scope) =>
      workspace.query({ scope, needs: "definitions" }, (snapshot) => definitionsOf(snapshot, scope)),
    );
    return this.#places(found);
  }

  /** Those that are no definitions. For a type, or what has no other, its definitions. */
  async declarations(subject: Subject): Promise<Place[]> {
    return this.#places(await this.#ask(subject, (workspace, target) => workspace.declaration(target)));
  }

  /** Every use, and also the declarations and definitions unless `declarations` is false. */
  async references(subject: Subject, options: { declarations?: boolean } = {}): Promise<Reference[]> {
    expectOptions(options, ["declarations"]);
    const request = { includeDeclaration: options.declarations ?? true, withContainers: true };
    const found = await this.#ask(subject, (workspace, target) => workspace.references(target, request));
    return this.#places(found).map(({ roles = [], marks = [], function: holder, ...place }) => ({
      ...place,
      roles,
      marks,
      function: holder ?? null,
    }));
  }

  /** Its declaration and documentation, as an editor shows them. Null if nothing is known of it. */
  async documentation(
    subject: Subject,
    options: { format?: "markdown" | "plaintext" } = {},
  ): Promise<string | null> {
    expectOptions(options, ["format"]);
    const { format = "markdown" } = options;
    if (format !== "markdown" && format !== "plaintext")
      throw new TypeError('The format must be "markdown" or "plaintext".');
    return (await this.#ask(subject, (workspace, target) => workspace.hover(target, format)))?.text ?? null;
  }

  /** Parses a file with the project's flags, in this process. The unit outlives the project. */
  async parse(file: string, options: { unsaved?: UnsavedFiles } = {}): Promise<TranslationUnit> {
    expectOptions(options, ["unsaved"]);
    const path = realPath(resolve(this.root, expectPath(file, "The file")));
    if (!unsavedTexts(this.root, options.unsaved).has(path)) sourcePath(path);
    const { command, host } = await this.#whileOpen(() => planOf(this.#served, path));
    useLibclang((await toolsOf(this.#served)).libclang);
    return TranslationUnit.ofCommand((command ?? host)!, this.root, options.unsaved);
  }

  /** Ends any indexing, and closes the index. A script ends by itself without this too. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#served.stop();
  }

  /** A result that closing has cut short is no result. */
  async #whileOpen<Value>(action: () => Promise<Value>): Promise<Value> {
    const value = this.#isClosed ? undefined : await action();
    if (this.#isClosed) throw new UserError("The project is closed.");
    return value!;
  }

  async #compareWithDisk(): Promise<void> {
    const served = this.#served;
    await this.#whileOpen(() => assertUsable(served));
    this.#isIndexing = true;
    served.enableIndexing();
    served.recheckAll();
    served.load();
  }

  async #ask<Value>(
    subject: Subject,
    question: (workspace: Workspace, target: Target) => Promise<{ value: Value }>,
  ): Promise<Value> {
    const target = this.#targetOf(subject);
    if (!this.#isIndexing) await this.#compareWithDisk();
    await this.#whileOpen(() => assertUsable(this.#served));
    return (await this.#whileOpen(() => question(this.#workspace, target))).value;
  }

  #targetOf(subject: Subject): Target {
    const about = subject instanceof Entity ? (subject.position ?? subject.name) : subject;
    if (typeof about === "object" && about !== null) {
      const { path, line, column } = about;
      if (!Number.isInteger(line) || !Number.isInteger(column))
        throw new TypeError("A position must have a path, and whole numbers as its line and column.");
      return this.#targetOf(`${expectPath(path, "The path")}:${line}:${column}`);
    }
    const written = expectText(about, "The subject");
    return parseSubject(/:-?\d+:?$/.test(written) ? resolve(this.root, written) : written);
  }

  #places(found: Location[]): ShownPlace[] {
    return found.map(placeShower(this.root)).map((place) => ({ ...place, path: resolve(place.path) }));
  }
}
