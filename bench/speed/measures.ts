export interface Measure {
  title: string;
  /** Seconds unless given. */
  unit?: "MB" | "%";
  /** The least that clangd's cost ÷ ours must be: one number, or by project, else by language, else `other`. */
  ratio?: number | Record<string, number>;
  /** Bounds on our own figure. */
  atMost?: number;
  atLeast?: number;
}

const TYPING = {
  completion: { title: "Slowest completion while typing", ratio: 0.8 },
  signature: { title: "Slowest signature help while typing" },
  typingCpu: { title: "CPU for typing, until idle", ratio: 0.35 },
  openMemory: { title: "Memory with the file open", unit: "MB", ratio: 0.9 },
  diagnostics: { title: "Edit, then diagnostics", ratio: 1 },
  definition: { title: "Edit, pause 300 ms, definition", ratio: 1 },
} satisfies Record<string, Measure>;

export type TypingMeasure = keyof typeof TYPING;

const TYPING_IN_VSCODE = Object.fromEntries(
  Object.entries(TYPING).map(([name, measure]) => [
    `vscode.${name}`,
    { ...measure, title: `VS Code: ${measure.title.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}` },
  ]),
) as Record<`vscode.${TypingMeasure}`, Measure>;

/** Taken in each kind of file. */
export const FILE_MEASURES = {
  coldHover: { title: "Empty cache, open a file, first hover", ratio: 0.7 },
  reopen: { title: "Reopen after a restart, first diagnostics", ratio: 1.5 },
  ...TYPING,
  ...TYPING_IN_VSCODE,
} satisfies Record<string, Measure>;

export const PROJECT_MEASURES = {
  firstComplete: { title: "Empty cache to complete references", ratio: { linux: 10, other: 3 } },
  index: { title: "Whole index", ratio: { cpp: 1.25, c: 1 } },
  indexCpu: { title: "Whole index, CPU" },
  shared: { title: "Units behind a shared header", unit: "%", atLeast: 80 },
  afterSave: { title: "References after a comment is saved in a hot header", atMost: 1 },
  manyReferences: { title: "References of a much used name", ratio: 0.8 },
  warmDefinition: { title: "Warm start to first definition" },
  warmHover: { title: "Warm start to first hover" },
  memory: { title: "Memory once indexed, one file open", unit: "MB" },
  warmMemory: { title: "Memory after a warm start", unit: "MB" },
} satisfies Record<string, Measure>;

/** Taken in generated projects of several sizes. */
export const SCALE_MEASURES = {
  firstComplete: { title: "Empty cache to complete references" },
  index: { title: "Whole index" },
  firstRequest: { title: "Start to first answer, while indexing" },
  usualRequest: { title: "Later requests while indexing, median" },
  slowestRequest: { title: "Later requests while indexing, slowest" },
  peakMemory: { title: "Peak memory while indexing, all processes", unit: "MB" },
  ownMemory: { title: "Memory once indexed, the server's own process", unit: "MB" },
  memory: { title: "Memory once indexed, all processes", unit: "MB" },
  warmDefinition: { title: "Restart to first definition in another unit" },
  recheck: { title: "Restart to an index known to be up to date" },
  distantDefinition: { title: "Definition in another unit" },
  fewReferences: { title: "References of a function with one caller" },
  manyReferences: { title: "References of a function that every unit calls" },
} satisfies Record<string, Measure>;

export type MeasureName = keyof (typeof FILE_MEASURES & typeof PROJECT_MEASURES & typeof SCALE_MEASURES);

export const FILE_KINDS = {
  heaviest: "The heaviest source",
  header: "A much included header",
  median: "A median source",
};

export type FileKind = keyof typeof FILE_KINDS;
