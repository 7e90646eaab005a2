import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter } from "node:path";
import { Fixture } from "../../support/fixture.js";

const GPU_TOOLS = ["amdgpu-arch", "nvptx-arch", "offload-arch"];
export const AMD_NATIVE = ["--target=amdgcn-amd-amdhsa", "-mcpu=native"];
export const NVIDIA_NATIVE = ["--target=nvptx64-nvidia-cuda", "-march=native"];

/** A project whose programs and libraries do nothing but record that they were run or loaded. */
export class MarkedProject extends Fixture {
  private readonly log = this.path("../ran");

  constructor(markup = "//- a.c\nint a(void) { return 0; }", options = { database: false }) {
    super(markup, options);
  }

  get ran() {
    return existsSync(this.log) ? readFileSync(this.log, "utf8").trim().split("\n") : [];
  }

  /** The PATH with a folder of the project first, as npm, direnv and virtual environments make it. */
  get pathWithBin() {
    return this.path("bin") + delimiter + process.env.PATH;
  }

  program(name: string, then = "") {
    this.writeScript(name, `echo "${name}" >> "${this.log}"\n${then}`);
  }

  library(name: string) {
    const input = `#include <stdio.h>
      __attribute__((constructor)) static void mark(void) {
        FILE *log = fopen("${this.log}", "a");
        fputs("${name}\\n", log);
        fclose(log);
      }`;
    this.write(name, "");
    execFileSync("gcc", ["-shared", "-fPIC", "-xc", "-", "-o", this.path(name)], { input });
  }

  /** The GPU tools in the project's folder, in its `bin`, and in a CUDA installation under `sysroot`. */
  withGpuTools(sysroot = "sdk") {
    const cuda = `${sysroot}/usr/local/cuda`;
    for (const file of ["include/cuda.h", "lib64/empty", "nvvm/libdevice/libdevice.10.bc"])
      this.write(`${cuda}/${file}`, "");
    for (const folder of [".", "bin", `${cuda}/bin`])
      for (const tool of GPU_TOOLS) this.program(`${folder}/${tool}`);
    return this;
  }

  listCommand(command: string, { file = "a.c", directory = this.root } = {}) {
    this.write("compile_commands.json", [{ directory, file, command: `${command} -c ${file}` }]);
  }
}
