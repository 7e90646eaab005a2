// clindex includes this before every CUDA file, as nvcc does with cuda_runtime.h.
#ifndef __CLINDEX_CUDA_PRELUDE_H
#define __CLINDEX_CUDA_PRELUDE_H
#pragma clang system_header

#if __has_include(<host_defines.h>)
#include <__clang_cuda_runtime_wrapper.h>
// Clang has the toolkit's attribute only for HIP.
#undef __managed__
#define __managed__ __attribute__((device))
#else
#include "runtime.h"
#endif

// Clang turns a launch into a call of this function when it does not know the toolkit's version.
extern "C" __host__ __device__ int cudaConfigureCall(dim3 grid, dim3 block, size_t sharedBytes = 0, cudaStream_t stream = 0);

#endif
