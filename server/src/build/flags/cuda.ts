import { createRequire } from "node:module";
import { devNull } from "node:os";
import path from "node:path";
import { memoize } from "../../base/collections.js";
import { isFile, isFolder, listFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";

/** Debian's packages put the toolkit's headers here, where every compiler looks anyway. */
const SYSTEM_HEADERS = "/usr/include";

export const NO_TOOLKIT =
  "No CUDA toolkit was found, so only the common part of CUDA's runtime is declared. Install one, or set CUDA_PATH.";

/** The header that comes before every CUDA file. The build copies `server/cuda/` there. */
export function cudaPrelude(): string {
  return path.join(path.dirname(createRequire(import.meta.url).resolve("#worker")), "cuda", "prelude.h");
}

/** The host's side is parsed. The driver is kept from looking for a toolkit, since the command has its folders. */
export function cudaDriverFlags(): string[] {
  const prelude = cudaPrelude();
  return [
    ...["--cuda-host-only", "-nocudainc", "-nocudalib", `--cuda-path=${devNull}/none`],
    ...["-idirafter", path.dirname(prelude), "-Xclang", "-include", "-Xclang", prelude],
  ];
}

/** The headers of the first toolkit that is in one of `roots` or installed on this machine. Nothing is run. */
export function findToolkit(roots: string[]): string | undefined {
  return firstToolkit(roots.join("\0"));
}

export function toolkitArguments(roots: string[]): string[] {
  const headers = findToolkit(roots);
  if (headers === undefined || headers === SYSTEM_HEADERS) return [];
  // From CUDA 13 on, Thrust, CUB and libcu++ have a folder of their own.
  return [headers, path.join(headers, "cccl")].filter(isFolder).flatMap((folder) => ["-isystem", folder]);
}

const firstToolkit = memoize((roots: string): string | undefined => {
  const { CUDA_PATH = "", CUDA_HOME = "", PATH = "" } = process.env;
  const besideNvcc = PATH.split(path.delimiter)
    .map((folder) => path.join(folder, process.platform === "win32" ? "nvcc.exe" : "nvcc"))
    .filter((nvcc) => path.isAbsolute(nvcc) && isFile(nvcc))
    .map((nvcc) => path.join(realPath(nvcc), "../.."));
  return [...roots.split("\0"), CUDA_PATH, CUDA_HOME, ...besideNvcc, "/usr/local/cuda", "/opt/cuda", "/usr"]
    .filter((root) => path.isAbsolute(root))
    .flatMap((root) => [
      root,
      ...listFolder(path.join(root, "targets")).map(({ name }) => path.join(root, "targets", name)),
    ])
    .map((root) => path.join(root, "include"))
    .find((headers) => isFile(path.join(headers, "cuda_runtime.h")));
});
