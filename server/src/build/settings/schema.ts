import * as z from "zod/mini";

const text = z.string().check(z.minLength(1));
const texts = z.union([text, z.array(text)]);

/** Each setting's type, with its text for error messages and for the JSON schema. */
export const SETTINGS = {
  compileCommands: {
    type: texts,
    expected: "a path or a list of paths",
    description: "Compilation databases to use together, as files or folders. Unset, clindex searches.",
  },
  addFlags: {
    type: z.array(z.string()),
    expected: "a list of strings",
    description: "Compiler arguments in GCC syntax to add to every command, one to an item.",
  },
  removeFlags: {
    type: texts,
    expected: "a list of strings",
    description: "Flags to remove from every command, with their values. * and ? are wildcards.",
  },
  exclude: {
    type: texts,
    expected: "a list of globs",
    description: "Globs for source files and folders that are not indexed.",
  },
  suppress: {
    type: texts,
    expected: "a list of strings",
    description: "Diagnostics that are not shown, by flag, name or message. * and ? are wildcards.",
  },
  byPath: {
    type: z.array(
      z.strictObject({
        files: texts,
        addFlags: z.optional(z.array(z.string())),
        removeFlags: z.optional(texts),
        suppress: z.optional(texts),
      }),
    ),
    expected: 'a list of objects, each with "files" and any of "addFlags", "removeFlags" and "suppress"',
    description: "Flags and suppressed diagnostics for the files and folders that the globs in files match.",
  },
  pathMappings: {
    type: z.record(text, text),
    expected: 'an object of paths, such as { "/src": "." }',
    description: "Folders as the database names them, each with its place on this machine.",
  },
  jobs: {
    type: z.int().check(z.gte(1), z.lte(1024)),
    expected: "a whole number from 1 to 1024",
    description: "How many files are indexed at once. The default is the number of cores.",
  },
  memoryMB: {
    type: z.int().check(z.gte(128)),
    expected: "a whole number of megabytes, 128 or more",
    description: "Megabytes for all parsers together. The default is half of the machine's memory.",
  },
  cacheMB: {
    type: z.int().check(z.gte(1)),
    expected: "a whole number of megabytes, 1 or more",
    description: "Megabytes for the cache that all projects share. The default is 4096.",
  },
  libclang: {
    type: text,
    expected: "a path",
    description: "The libclang library to load. The default is the newest one installed.",
  },
  parseTimeoutSeconds: {
    type: z.number().check(z.gt(0), z.lte(86_400)),
    expected: "a number of seconds above 0, at most 86400",
    description: "How long one file may take to parse. The default is 120.",
  },
  inactiveCode: {
    type: z.boolean(),
    expected: "true or false",
    description: "Whether references list uses in inactive #if branches. The default is true.",
  },
  unusedIncludes: {
    type: z.boolean(),
    expected: "true or false",
    description: "Whether includes that an open source does not need are faded. The default is true.",
  },
  systemReferences: {
    type: z.boolean(),
    expected: "true or false",
    description:
      "Whether references list uses inside system headers, which slows indexing. The default is false.",
  },
  shareHeaders: {
    type: z.boolean(),
    expected: "true or false",
    description:
      "Whether units with like flags share a precompiled header while indexing. The default is true.",
  },
  clangTidy: {
    type: z.boolean(),
    expected: "true or false",
    description:
      "Whether clang-tidy checks open files that have a .clang-tidy above them. The default is true.",
  },
  index: {
    type: text,
    expected: "a path",
    description: "An index that was built elsewhere, to start from. Only what differs here is parsed.",
  },
  trustWorkspace: {
    type: z.boolean(),
    expected: "true or false",
    description: "Consent to run a compiler or tool, or load a libclang, that comes with the workspace.",
  },
} as const;

export type SettingName = keyof typeof SETTINGS;

/** A project file cannot set these, since their effect reaches beyond the project. */
export const USER_ONLY: SettingName[] = ["trustWorkspace", "cacheMB"];

export type WrittenSettings = { [Name in SettingName]?: z.infer<(typeof SETTINGS)[Name]["type"]> };
