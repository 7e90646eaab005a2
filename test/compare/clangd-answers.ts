import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { ask, type Answer } from "./ask.js";
import { usedFiles } from "./database.js";
import { Places } from "./places.js";
import type { Project } from "./projects.js";
import { sampleIdentifiers, type Identifier } from "./sample.js";
import { clangdVersion, startClangd } from "./servers.js";

/** clangd's answers for the first `count` sampled identifiers that it has a definition for. Cached on disk. */
export async function clangdAnswers(project: Project, seed: string, count: number): Promise<Answer[]> {
  const key = `${clangdVersion()}-seed-${encodeURIComponent(seed)}-count-${count}`;
  const cacheFile = join(project.workDir, `clangd-${key}.json.gz`);
  if (existsSync(cacheFile)) {
    const cached = JSON.parse(gunzipSync(readFileSync(cacheFile)).toString());
    if (cached.stamp === stampOf(cached.inputs)) return cached.answers;
  }
  console.error(`${project.name}: listing the files that the build uses`);
  const files = await usedFiles(project);
  const inputs = [project.database, ...files.map(({ path }) => path)];
  const stamp = stampOf(inputs);
  const answers = await askClangd(project, sampleIdentifiers(project.root, files, seed), count);
  writeFileSync(`${cacheFile}.new`, gzipSync(JSON.stringify({ inputs, stamp, answers })));
  renameSync(`${cacheFile}.new`, cacheFile);
  return answers;
}

async function askClangd(project: Project, candidates: Identifier[], count: number) {
  console.error(`${project.name}: clangd is indexing`);
  const client = await startClangd(project);
  try {
    await client.indexed();
    const places = new Places(project.root);
    const answers: Answer[] = [];
    while (answers.length < count && candidates.length > 0) {
      // More than are needed, since another round parses every file again.
      const round = await ask(client, places, candidates.splice(0, 2 * count));
      answers.push(...round.filter(({ definitions }) => definitions.length > 0));
    }
    return answers.slice(0, count);
  } finally {
    await client.stop();
  }
}

function stampOf(paths: string[]) {
  const times = paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs);
  return createHash("sha1").update(times.join()).digest("hex");
}
