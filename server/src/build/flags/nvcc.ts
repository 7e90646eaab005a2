import { wordSet } from "./options.js";
import { splitGnu } from "./split.js";

/** Options whose value is a list with commas, with their GCC spelling. */
const LISTS = new Map(
  Object.entries({
    "-I": "-I",
    "--include-path": "-I",
    "-D": "-D",
    "--define-macro": "-D",
    "-U": "-U",
    "--undefine-macro": "-U",
    "-isystem": "-isystem",
    "--system-include": "-isystem",
    "-include": "-include",
    "--pre-include": "-include",
  }),
);
const SINGLE = new Map(
  Object.entries({
    "-x": "-x",
    "--x": "-x",
    "-std": "--std",
    "--std": "--std",
    "-o": "-o",
    "--output-file": "-o",
  }),
);
const FOR_HOST = wordSet("-Xcompiler --compiler-options");
const HOST_COMPILER = wordSet("-ccbin --compiler-bindir");
const OPTIONS_FILE = wordSet("-optf --options-file");
const RELOCATABLE = wordSet("-rdc --relocatable-device-code");
const IGNORED_WITH_VALUE = wordSet(`
  -arch --gpu-architecture -code --gpu-code -gencode --generate-code -Xptxas --ptxas-options -Xlinker --linker-options
  -Xnvlink --nvlink-options -Xcudafe -Xcicc -Xfatbin -Xarchive --archive-options -maxrregcount --maxrregcount
  -Werror --Werror -diag-suppress --diag-suppress -diag-error --diag-error -diag-warn --diag-warn -t --threads
  -default-stream --default-stream -cudart --cudart -MF -MT -odir --output-directory -keep-dir --keep-dir
  -ftz --ftz -fmad --fmad -prec-div --prec-div -prec-sqrt --prec-sqrt -m --machine -O --optimize
`);
const WITH_VALUE = [LISTS, SINGLE, FOR_HOST, HOST_COMPILER, OPTIONS_FILE, RELOCATABLE, IGNORED_WITH_VALUE];
const SWITCHES: [RegExp, ...string[]][] = [
  [/^--?(?:expt-)?extended-lambda$/, "-D__CUDACC_EXTENDED_LAMBDA__"],
  [/^--?expt-relaxed-constexpr$/, "-D__CUDACC_RELAXED_CONSTEXPR__"],
  [/^(?:-dc|--device-c|(?:-rdc|--relocatable-device-code)=true)$/, "-D__CUDACC_RDC__", "-fgpu-rdc"],
];
/** Its own flags that look like a host compiler's. */
const OWN = /^-(?:forward-unknown|fatbin$|Wno-deprecated-gpu|Wext-lambda|Wdefault-stream|Wmissing-launch)/;

/** The value of `-ccbin`, which is a compiler or its folder. */
export function hostCompilerOf(args: readonly string[]): string | undefined {
  return optionsIn(args).findLast(({ name }) => HOST_COMPILER.has(name))?.value;
}

/** Spells `--options-file` as `@file`. */
export function withResponseFiles(args: readonly string[]): string[] {
  return optionsIn(args).flatMap(({ name, value }) => {
    if (value === undefined) return name;
    return OPTIONS_FILE.has(name) ? value.split(",").map((file) => `@${file}`) : [name, value];
  });
}

/** Translates the arguments of `nvcc` to Clang's. What it would pass on to the host compiler stays. */
export function translateNvcc(args: readonly string[], nvcc: string): string[] {
  const translated = optionsIn(args).flatMap(({ name, value }): string | string[] => {
    const written = value === undefined ? name : `${name}=${value}`;
    const [pattern, ...flags] = SWITCHES.find(([each]) => each.test(written)) ?? [];
    if (pattern) return flags;
    if (value === undefined) return OWN.test(name) ? [] : name;
    if (LISTS.has(name)) return itemsOf(value).flatMap((item) => [LISTS.get(name)!, item]);
    if (SINGLE.has(name)) return [SINGLE.get(name)!, value];
    return FOR_HOST.has(name) ? itemsOf(value).flatMap(splitGnu) : [];
  });
  const root = /^(.*)[\\/]bin[\\/][^\\/]+$/.exec(nvcc)?.[1];
  return root ? [`--cuda-path=${root}`, ...translated] : translated;
}

/** A value follows an `=` or is the next word. That of `-I`, `-D` or `-U` may also be joined. */
function optionsIn(args: readonly string[]): { name: string; value?: string }[] {
  const options: { name: string; value?: string }[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = args[at]!;
    const [, name = word, joined] = /^(-[IDU])=?(.+)$/s.exec(word) ?? /^(-[\w-]+)=(.*)$/s.exec(word) ?? [];
    const takesValue = WITH_VALUE.some((names) => names.has(name));
    options.push(takesValue ? { name, value: joined ?? args[++at] ?? "" } : { name: word });
  }
  return options;
}

/** A comma separates items unless it is escaped or in quotes. */
function itemsOf(list: string): string[] {
  return (list.match(/(?:"[^"]*"|\\,|[^,])+/g) ?? []).map((item) => item.replaceAll("\\,", ","));
}
