import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../root.js";
import type { Output } from "./bundle.js";

/** The prelude has declared what these would. Clang's own wrapper includes the last two, which small or new toolkits lack. */
const EMPTY = `
  cuda.h cuda_runtime.h cuda_runtime_api.h device_launch_parameters.h device_functions.h driver_types.h
  vector_types.h vector_functions.h curand_mtgp32_kernel.h texture_fetch_functions.h
`;

/** The headers that are searched last in a CUDA file. */
export function cudaHeaders(): Output[] {
  const folder = join(ROOT, "server/cuda");
  const written = readdirSync(folder).map((name) => ({
    name,
    text: readFileSync(join(folder, name), "utf8"),
  }));
  const text = "// clindex stands in for this header of the CUDA toolkit. See prelude.h.\n";
  const empty = EMPTY.match(/\S+/g)!.map((name) => ({ name, text }));
  return [...written, ...empty].map((header) => ({ ...header, name: `cuda/${header.name}` }));
}
