// The common part of CUDA's language and runtime, for a machine without the toolkit. It is only ever parsed.
#pragma clang system_header

#define __CUDACC__ 1
#define __host__ __attribute__((host))
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __shared__ __attribute__((shared))
#define __constant__ __attribute__((constant))
#define __managed__ __attribute__((device))
#define __grid_constant__
#define __forceinline__ __inline__ __attribute__((always_inline))
#define __launch_bounds__(...) __attribute__((launch_bounds(__VA_ARGS__)))
#define __align__(bytes) __attribute__((aligned(bytes)))
#define CUDARTAPI
#if __clang_major__ < 15
#define __noinline__ __attribute__((noinline))
#endif

// Kernels may call the C library's mathematics, printf, malloc and assert.
// libstdc++ must stay out of this, since it declares its functions again in other headers.
#define _GLIBCXX_INCLUDE_NEXT_C_HEADERS
#pragma clang force_cuda_host_device begin
#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#pragma clang force_cuda_host_device end
#undef _GLIBCXX_INCLUDE_NEXT_C_HEADERS
#include <math.h>
#include <stdio.h>
extern "C" __device__ int printf(const char *format, ...);

#define __CLINDEX_VECTORS(name, T) \
  struct name##1 { T x; }; \
  struct name##2 { T x, y; }; \
  struct name##3 { T x, y, z; }; \
  struct name##4 { T x, y, z, w; }; \
  __host__ __device__ name##1 make_##name##1(T x); \
  __host__ __device__ name##2 make_##name##2(T x, T y); \
  __host__ __device__ name##3 make_##name##3(T x, T y, T z); \
  __host__ __device__ name##4 make_##name##4(T x, T y, T z, T w);
__CLINDEX_VECTORS(char, signed char)
__CLINDEX_VECTORS(uchar, unsigned char)
__CLINDEX_VECTORS(short, short)
__CLINDEX_VECTORS(ushort, unsigned short)
__CLINDEX_VECTORS(int, int)
__CLINDEX_VECTORS(uint, unsigned)
__CLINDEX_VECTORS(long, long)
__CLINDEX_VECTORS(ulong, unsigned long)
__CLINDEX_VECTORS(longlong, long long)
__CLINDEX_VECTORS(ulonglong, unsigned long long)
__CLINDEX_VECTORS(float, float)
__CLINDEX_VECTORS(double, double)

struct dim3 {
  unsigned x, y, z;
  constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {}
  constexpr dim3(uint3 size) : x(size.x), y(size.y), z(size.z) {}
  constexpr operator uint3() const { return {x, y, z}; }
};

/// The thread's place in its block.
extern const __device__ uint3 threadIdx;
/// The block's place in the grid.
extern const __device__ uint3 blockIdx;
/// The number of threads in a block.
extern const __device__ dim3 blockDim;
/// The number of blocks in the grid.
extern const __device__ dim3 gridDim;
__device__ const int warpSize = 32;

#define __CLINDEX_ATOMICS(T) \
  __device__ T atomicAdd(T *, T), atomicSub(T *, T), atomicExch(T *, T), atomicMin(T *, T), atomicMax(T *, T), \
      atomicAnd(T *, T), atomicOr(T *, T), atomicXor(T *, T), atomicCAS(T *, T expected, T desired); \
  __host__ __device__ T min(T, T), max(T, T);
__CLINDEX_ATOMICS(int)
__CLINDEX_ATOMICS(unsigned)
__CLINDEX_ATOMICS(long long)
__CLINDEX_ATOMICS(unsigned long long)
__device__ float atomicAdd(float *, float), atomicExch(float *, float);
__device__ double atomicAdd(double *, double);
__device__ unsigned atomicInc(unsigned *, unsigned limit), atomicDec(unsigned *, unsigned limit);
#define __CLINDEX_EXTREMES(Result, A, B) __host__ __device__ Result min(A, B), max(A, B), min(B, A), max(B, A);
__CLINDEX_EXTREMES(unsigned, int, unsigned)
__CLINDEX_EXTREMES(unsigned long, long, unsigned long)
__CLINDEX_EXTREMES(double, float, double)
__CLINDEX_EXTREMES(long, long, long)
__CLINDEX_EXTREMES(unsigned long, unsigned long, unsigned long)
__CLINDEX_EXTREMES(float, float, float)
__CLINDEX_EXTREMES(double, double, double)

__device__ void __syncwarp(unsigned mask = ~0u), __threadfence(), __threadfence_block(), __threadfence_system(), __trap();
extern "C" __device__ void __syncthreads();
__device__ int __syncthreads_count(int), __syncthreads_and(int), __syncthreads_or(int);
__device__ int __all_sync(unsigned mask, int), __any_sync(unsigned mask, int);
__device__ unsigned __ballot_sync(unsigned mask, int), __activemask();
template <class T> __device__ T __shfl_sync(unsigned mask, T value, int lane, int width = warpSize);
template <class T> __device__ T __shfl_up_sync(unsigned mask, T value, unsigned distance, int width = warpSize);
template <class T> __device__ T __shfl_down_sync(unsigned mask, T value, unsigned distance, int width = warpSize);
template <class T> __device__ T __shfl_xor_sync(unsigned mask, T value, int laneMask, int width = warpSize);
template <class T> __device__ T __ldg(const T *);
__device__ int __popc(unsigned), __popcll(unsigned long long), __clz(int), __clzll(long long), __ffs(int),
    __ffsll(long long), __mul24(int, int), __float_as_int(float), __float2int_rn(float), __float2int_rd(float);
__device__ unsigned __brev(unsigned), __umul24(unsigned, unsigned), __umulhi(unsigned, unsigned), __float_as_uint(float);
__device__ float __int_as_float(int), __uint_as_float(unsigned), __saturatef(float), __fdividef(float, float),
    __fmaf_rn(float, float, float), __fadd_rn(float, float), __fmul_rn(float, float), __frcp_rn(float), __fsqrt_rn(float);
__device__ long long __double_as_longlong(double), clock64();
__device__ double __longlong_as_double(long long);
#pragma clang force_cuda_host_device begin
extern "C" {
// glibc has some of these names too.
#ifdef __GLIBC__
float rsqrtf(float) __THROW;
double rsqrt(double) __THROW;
#else
float rsqrtf(float), __expf(float), __logf(float), __log2f(float), __sinf(float), __cosf(float), __powf(float, float);
double rsqrt(double);
#endif
}
#pragma clang force_cuda_host_device end

typedef enum cudaError {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorNoDevice = 100,
  cudaErrorNotReady = 600
} cudaError_t;
enum cudaMemcpyKind {
  cudaMemcpyHostToHost,
  cudaMemcpyHostToDevice,
  cudaMemcpyDeviceToHost,
  cudaMemcpyDeviceToDevice,
  cudaMemcpyDefault
};
typedef struct CUstream_st *cudaStream_t;
typedef struct CUevent_st *cudaEvent_t;
#define cudaStreamDefault 0
#define cudaStreamNonBlocking 1
#define cudaEventDisableTiming 2
#define cudaHostAllocDefault 0

struct cudaDeviceProp {
  char name[256];
  size_t totalGlobalMem, sharedMemPerBlock, totalConstMem;
  int major, minor, multiProcessorCount, warpSize, regsPerBlock, clockRate, memoryBusWidth, l2CacheSize;
  int maxThreadsPerBlock, maxThreadsPerMultiProcessor, maxThreadsDim[3], maxGridSize[3];
};

extern "C" {
__host__ __device__ cudaError_t cudaGetLastError(), cudaPeekAtLastError(), cudaDeviceSynchronize();
__host__ __device__ const char *cudaGetErrorString(cudaError_t), *cudaGetErrorName(cudaError_t);
cudaError_t cudaGetDeviceCount(int *count), cudaGetDevice(int *device), cudaSetDevice(int device), cudaDeviceReset();
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);
cudaError_t cudaFree(void *memory), cudaFreeHost(void *memory), cudaMemGetInfo(size_t *free, size_t *total);
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream = 0);
cudaError_t cudaMemcpy2D(void *to, size_t toPitch, const void *from, size_t fromPitch, size_t width, size_t height,
                         cudaMemcpyKind kind);
cudaError_t cudaMemPrefetchAsync(const void *memory, size_t bytes, int device, cudaStream_t stream = 0);
cudaError_t cudaFreeAsync(void *memory, cudaStream_t stream), cudaStreamQuery(cudaStream_t stream);
cudaError_t cudaHostRegister(void *memory, size_t bytes, unsigned flags), cudaHostUnregister(void *memory);
cudaError_t cudaRuntimeGetVersion(int *version), cudaDriverGetVersion(int *version);
cudaError_t cudaMemset(void *memory, int value, size_t bytes);
cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream = 0);
cudaError_t cudaStreamCreate(cudaStream_t *stream), cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream), cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags = 0);
cudaError_t cudaEventCreate(cudaEvent_t *event), cudaEventCreateWithFlags(cudaEvent_t *event, unsigned flags);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream = 0);
cudaError_t cudaEventSynchronize(cudaEvent_t event), cudaEventQuery(cudaEvent_t event), cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end);
__device__ void *cudaGetParameterBuffer(size_t alignment, size_t bytes);
__device__ cudaError_t cudaLaunchDevice(void *kernel, void *parameters, dim3 grid, dim3 block, unsigned sharedBytes,
                                        cudaStream_t stream);
__host__ __device__ unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t sharedBytes = 0, void *stream = 0);
}
template <class T> cudaError_t cudaMalloc(T **memory, size_t bytes);
template <class T> cudaError_t cudaMallocAsync(T **memory, size_t bytes, cudaStream_t stream);
template <class T> cudaError_t cudaMallocPitch(T **memory, size_t *pitch, size_t width, size_t height);
template <class T> cudaError_t cudaMallocManaged(T **memory, size_t bytes, unsigned flags = 1);
template <class T> cudaError_t cudaMallocHost(T **memory, size_t bytes, unsigned flags = 0);
template <class T> cudaError_t cudaHostAlloc(T **memory, size_t bytes, unsigned flags);
template <class T>
cudaError_t cudaMemcpyToSymbol(const T &symbol, const void *from, size_t bytes, size_t offset = 0,
                               cudaMemcpyKind kind = cudaMemcpyHostToDevice);
template <class T>
cudaError_t cudaMemcpyFromSymbol(void *to, const T &symbol, size_t bytes, size_t offset = 0,
                                 cudaMemcpyKind kind = cudaMemcpyDeviceToHost);
