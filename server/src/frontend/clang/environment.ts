import koffi from "koffi";
import { lateFunction, loadLibclang } from "./native.js";

type Variables = Record<string, string | null>;

interface Runtime {
  get(name: string): string | null;
  set(name: string, value: string | null): void;
}

const NEEDED: Variables = { LIBCLANG_NOTHREADS: "1", LIBCLANG_DISABLE_CRASH_RECOVERY: "1" };

let runtime: Runtime | undefined;
const toggleCrashRecovery = lateFunction<[number], void>("void toggleCrashRecovery(uint)");

/** `loadLibclang` for a process that is not ours, whose children must not inherit the variables that it sets. */
export function loadAsGuest(path: string): void {
  const before = Object.keys(NEEDED).map((name) => [name, process.env[name] ?? null] as const);
  try {
    loadLibclang(path);
  } finally {
    for (const [name, value] of before) setInNode(name, value);
  }
}

/** Runs `action` with the variables that libclang needs, and leaves the environment as it was. */
export function inLibclangEnvironment<Result>(action: () => Result, more: Variables = {}): Result {
  const system = (runtime ??= bindRuntime());
  const wanted = Object.entries({ ...NEEDED, ...more });
  const before = wanted.map(([name]) => [name, system.get(name)] as const);
  for (const [name, value] of wanted) system.set(name, value);
  try {
    return action();
  } finally {
    for (const [name, value] of before) system.set(name, value);
  }
}

/** Makes most crashes of a parse a mere failure. libclang holds the fault handlers only meanwhile. */
export function withCrashRecovery<Result>(action: () => Result): Result {
  toggleCrashRecovery(1);
  try {
    return action();
  } finally {
    toggleCrashRecovery(0);
  }
}

function setInNode(name: string, value: string | null): void {
  if (value === null) delete process.env[name];
  else process.env[name] = value;
}

/** In a worker thread and under some test runners, `process.env` is a copy that C code never sees. */
function bindRuntime(): Runtime {
  if (process.platform === "win32") return { get: (name) => process.env[name] ?? null, set: setInNode };
  const libc = koffi.load(null);
  const setenv = libc.func("int setenv(const char *, const char *, int)");
  const unsetenv = libc.func("int unsetenv(const char *)");
  return {
    get: libc.func("const char *getenv(const char *)") as Runtime["get"],
    set: (name, value) => void (value === null ? unsetenv(name) : setenv(name, value, 1)),
  };
}
