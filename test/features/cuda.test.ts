import { describe, expect, test } from "vitest";
import { findToolkit } from "../../server/src/build/flags/cuda.js";
import { expectMarked, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const PROJECT = `
  //- include/scale.cuh
  #pragma once
  /// Multiplies each value.
  __global__ void «scale»(float *values, int count);
  template <class T> __device__ T twice(T value) { return value * FACTOR; }
  //- scale.cu
  #include "scale.cuh"
  __global__ void «scale»(float *values, int count) {
    __shared__ float tile[32];
    int at = blockIdx.x * blockDim.x + threadIdx.x;
    tile[threadIdx.x] = sqrtf(values[min(at, count)]);
    __syncthreads();
    atomicAdd(values, twice(tile[0]));
    printf("%d", at);
  }
  //- main.cu
  #include <cuda_runtime.h>
  #include "scale.cuh"
  __managed__ int launches;
  int main() {
    float *values;
    if (cudaMalloc(&values, 128) != cudaSuccess) return 1;
    «sc$0ale»<<<dim3(2, 2), 32>>>(values, 32);
  }
`;

const COMPILERS = {
  "without a toolkit":
    "clang++ -x cuda --cuda-gpu-arch=sm_70 --offload-arch=native -nocudainc -Iinclude -DFACTOR=2",
  "with a toolkit":
    "nvcc -gencode arch=compute_80,code=sm_80 --options-file flags.rsp -Xcompiler=-fPIC,-Wall -x cu",
};

describe.each(Object.entries(COMPILERS))("%s", (_, compiler) => {
  test.runIf(!compiler.startsWith("nvcc") || findToolkit([]))(
    "kernels and launches navigate, with no errors",
    async () => {
      const fixture = new Fixture(PROJECT);
      fixture.write("flags.rsp", "-I include,other -DOTHER,FACTOR=2");
      fixture.writeDatabase([`${compiler} -c scale.cu`, `${compiler} -c main.cu`]);
      const { project, workspace } = await openProject(fixture);
      const engine = await project.engine();
      expect(engine.cache.store.units().map(({ firstError }) => firstError ?? "")).toEqual(["", ""]);
      const check = async () => {
        expectMarked(
          fixture,
          (await workspace.references(fixture.cursor, { includeDeclaration: true })).value,
        );
        const { value } = await workspace.hover(fixture.cursor, "markdown");
        expect(value.text).toContain("Multiplies each value.");
        const [twice] = (await workspace.definition(fixture.find("twice(tile"))).value;
        expect(twice.path).toBe(fixture.path("include/scale.cuh"));
      };
      await check();

      // Each preamble takes seconds with the toolkit's headers.
      const opened = [
        "main.cu",
        ...(compiler.startsWith("nvcc") ? [] : ["include/scale.cuh", "scale.cu"]),
      ].map((name) => fixture.path(name));
      for (const path of opened) project.openDocument(path, `${fixture.texts.get(path)}// edited\n`);
      await check();
      for (const path of opened) {
        await engine.live.find(path).ast.update();
        expect(engine.live.find(path).diagnostics).toEqual([]);
        expect(engine.live.find(path).ast.last.recipe.preamble).toBeDefined();
      }
    },
  );
});
