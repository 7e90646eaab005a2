import { join } from "node:path";
import type { LspClient } from "../../test/support/lsp-client.js";
import { ask, type Answer } from "./ask.js";
import { hashOf, readCache, writeCache } from "../support/cache.js";
import { entriesForClang } from "../support/database.js";
import { placeOf, Places, type Place } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { sampleIdentifiers, take, type Identifier } from "../support/sample.js";
import { CLANGD_OPTIONS, clangdVersion, startClangd } from "../support/servers.js";
import { usedFiles } from "../support/used-files.js";

export interface ClangdAnswers {
  answers: Answer[];
  /** Sampled on the way, but clangd has nothing for them, so that any answer would pass. */
  unanswered: Answer[];
}

/** clangd's answers for the first `count` sampled identifiers that it has any for. Cached on disk. */
export async function clangdAnswers(project: Project, seed: string, count: number): Promise<ClangdAnswers> {
  const { files, stamp } = await usedFiles(project);
  const sample = sampleIdentifiers(project.root, files, seed);
  const clangd = new CachedClangd(project, stamp);
  const result: ClangdAnswers = { answers: [], unanswered: [] };
  try {
    while (result.answers.length < count) {
      // More than are needed, since another round parses its files again.
      const round = take(sample, Math.ceil(1.5 * (count - result.answers.length)));
      if (round.length === 0) break;
      for (const answer of await clangd.ask(round)) {
        const isEmpty = answer.definitions.length + answer.references.length === 0;
        if (result.answers.length < count) result[isEmpty ? "unanswered" : "answers"].push(answer);
      }
    }
    return result;
  } finally {
    await clangd.stop();
  }
}

/** Starts clangd only for a question that it was never asked. */
class CachedClangd {
  private readonly cacheFile: string;
  private readonly known: Record<Place, Answer>;
  private client?: LspClient;

  constructor(
    private readonly project: Project,
    stamp: string,
  ) {
    const key = hashOf([clangdVersion(), CLANGD_OPTIONS, entriesForClang(project), stamp]);
    this.cacheFile = join(project.workDir, `clangd-answers-${key.slice(0, 12)}.json.gz`);
    this.known = readCache(this.cacheFile) ?? {};
  }

  async ask(identifiers: Identifier[]) {
    const fresh = identifiers.filter((identifier) => !this.known[placeOf(identifier)]);
    if (fresh.length > 0) {
      if (!this.client) {
        console.error(`${this.project.name}: clangd is indexing`);
        this.client = await startClangd(this.project);
        await this.client.indexed();
      }
      for (const answer of await ask(this.client, new Places(this.project.root), fresh)) {
        this.known[placeOf(answer.identifier)] = answer;
      }
      writeCache(this.cacheFile, this.known);
    }
    return identifiers.map((identifier) => this.known[placeOf(identifier)]);
  }

  async stop() {
    await this.client?.stop();
  }
}
