import { messageOf } from "../../base/problem.js";
import { Store } from "../../index/store.js";
import { refactorings } from "../actions/refactorings.js";
import { releaseFreeMemory } from "../clang/memory.js";
import { complete, prepareCompletion } from "../completion/complete.js";
import { Completer } from "../completion/completer.js";
import { signatures } from "../completion/signatures.js";
import { confirmUnused } from "../includes/confirm.js";
import { seeminglyUnused } from "../includes/unused.js";
import { Parser, type WorkerSetup } from "../parser/parser.js";
import { useLibclang } from "../tree/open.js";
import { share } from "./build-pch.js";
import { builtIns } from "./built-ins.js";
import { libraryHeaderOf } from "./c-library.js";
import { parseFully } from "./full-parse.js";
import { indexUnit } from "./index-unit.js";
import { inspect } from "./inspect.js";
import { findNodes, listDiagnostics } from "./listing-jobs.js";
import { OpenUnits } from "./open-units.js";
import type { Jobs, Reply, Request } from "./protocol.js";
import { trace } from "./trace.js";
import { comments, pointAt, probeAst, saveAst } from "./tree-jobs.js";
import { leave, startWatchdog } from "./watchdog.js";

/** A worker without a job for this long gives back what its parses have freed. */
const IDLE_MS = 1500;

const setup = JSON.parse(process.argv[2]!) as WorkerSetup;
const parser = new Parser(setup);
const open = new OpenUnits(parser);
let store: Store | undefined;

function storeIn(file: string): Store {
  if (store?.database.file === file && !store.database.isDetached) return store;
  store?.database.close();
  store = undefined;
  return (store = new Store(setup.root, file));
}

function storeToFill(file: string): Store {
  const opened = storeIn(file);
  opened.database.expectManyWrites();
  return opened;
}

const jobs: Jobs = {
  index: (job) => indexUnit(parser, storeToFill(job.indexFile), job),
  share: (job) => share(parser, storeToFill(job.indexFile), job),
  builtIns: (command) => builtIns(parser, command),
  emptyLog: (indexFile) => storeIn(indexFile).database.emptyLog(),
  parseAst: (job) => open.parse(job),
  facts: (job) => open.facts(job),
  explain: (job) => open.explain(job),
  inlayHints: (job) => open.inlayHints(job),
  refactorings: (job) => open.with(job.path, (unit) => refactorings(unit, job)),
  seeminglyUnused: (path) => open.with(path, seeminglyUnused),
  confirmUnused: (job) => confirmUnused(parser, job),
  close: (path) => open.close(path),
  parseFully: (job) => parseFully(parser, storeIn(job.indexFile), job),
  complete: (job) => complete(Completer.of(parser, job), job.question),
  signatures: (job) => signatures(Completer.of(parser, job), job.question),
  prepareCompletion: (job) => prepareCompletion(Completer.of(parser, job), job.question),
  trace: (job) => trace(parser, job),
  libraryHeaderOf: (job) => libraryHeaderOf(parser, job),
  warmUp: () => {},
  inspect: (job) => inspect(parser, job),
  saveAst,
  comments,
  pointAt,
  probeAst,
  findNodes: (job) => findNodes(parser, job),
  listDiagnostics: (job) => listDiagnostics(parser, job),
};

function answer({ name, job }: Request): Reply {
  try {
    useLibclang(setup.libclang);
    return { result: (jobs[name] as (job: unknown) => unknown)(job) };
  } catch (error) {
    const { name = "Error", stack } = error as Partial<Error>;
    return { error: { name, message: messageOf(error), stack } };
  }
}

startWatchdog(setup.memoryMB);
// A caller that cannot wait for a message gives its one request as an argument.
if (process.argv[3]) process.stdout.write(JSON.stringify(answer(JSON.parse(process.argv[3]) as Request)));
else {
  const idle = setTimeout(releaseFreeMemory, IDLE_MS).unref();
  process.on("message", (request: Request) => {
    process.send!(answer(request), (error: Error | null) => error && leave());
    idle.refresh();
  });
  process.on("disconnect", leave);
}
// A terminal's Ctrl+C reaches the whole group, and the parent is the one to act on it.
process.on("SIGINT", () => {});
