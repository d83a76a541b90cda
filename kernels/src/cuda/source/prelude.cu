// A launch serves many stages that differ in their columns and parameters. Its table starts with the
// offset of each stage's record, and a record is a list of words: numbers, addresses and doubles.
typedef unsigned long long word;

#define EACH(k, count) _Pragma("unroll") for (int k = 0; k < (count); ++k)

__device__ __forceinline__ double from_bits(word bits) { return __longlong_as_double(bits); }
__device__ __forceinline__ word to_bits(double value) { return __double_as_longlong(value); }
__device__ __forceinline__ double missing() { return from_bits(0x7ff8000000000000ull); }
__device__ __forceinline__ bool present(double value) { return fabs(value) <= 1.7976931348623157e308; }

// No kernel reads a column that it also writes.
__device__ __forceinline__ double load(word column, int row) { return __ldg((const double*)column + row); }
__device__ __forceinline__ void store(word column, int row, double value) { ((double*)column)[row] = value; }

// One spare element, since C++ has no empty arrays.
template <int COUNT> struct Values {
  double at[COUNT + 1];

  __device__ __forceinline__ operator double*() { return at; }
  __device__ __forceinline__ void unpack(const word* words) { EACH(k, COUNT) at[k] = from_bits(words[k]); }
  __device__ __forceinline__ void read(const word* columns, int row) { EACH(k, COUNT) at[k] = load(columns[k], row); }
  __device__ __forceinline__ void write(const word* columns, int row) { EACH(k, COUNT) store(columns[k], row, at[k]); }
};

// The record of a stage with a thread per bar. Its words go on with its outputs, its taps (moved back by
// their lags) and its parameters.
struct BarStage {
  word first_row, end_row, shape[2], words[1];

  static __device__ __forceinline__ const BarStage& of_block(const word* table) {
    return *(const BarStage*)(table + table[blockIdx.y]);
  }
  __device__ __forceinline__ int row() const { return blockIdx.x * blockDim.x + threadIdx.x; }
  __device__ __forceinline__ bool covers(int row) const { return row >= (int)first_row && row < (int)end_row; }
};

// The rows of one series.
struct Segment {
  int start, end;
};
