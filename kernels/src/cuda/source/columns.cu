// Kernels on whole columns, which no formula changes.

// A block for the rows before one series' first value, back to the end of the series before it.
extern "C" __global__ void KERNEL_blank(const word* __restrict__ table) {
  struct Record {
    word column, rows;
    const Segment* segments;
    word segment_count, first;
  };
  const Record& record = *(const Record*)(table + table[blockIdx.y]);
  const int series = blockIdx.x, count = record.segment_count;
  if (series > count) return;

  const int from = series > 0 ? record.segments[series - 1].end : 0;
  const int to = series < count ? min(record.segments[series].start + (int)record.first, record.segments[series].end)
                                : (int)record.rows;
#pragma unroll 1
  for (int row = from + threadIdx.x; row < to; row += blockDim.x) store(record.column, row, missing());
}

// Copies runs of rows to new places, as doubles or as floats. Rows outside the runs are missing.
extern "C" __global__ void KERNEL_move(const word* __restrict__ table, word single_precision) {
  struct Run {
    int to, from, length;
  };
  struct Record {
    word target, rows, source;
    const Run* runs;
    word run_count;
  };
  const Record& record = *(const Record*)(table + table[blockIdx.y]);
  const int row = blockIdx.x * blockDim.x + threadIdx.x;
  if (row >= (int)record.rows) return;

  int begun = 0;
  for (int limit = record.run_count; begun < limit;) {
    const int middle = (unsigned)(begun + limit) / 2;
    if (record.runs[middle].to <= row) begun = middle + 1; else limit = middle;
  }
  double value = missing();
  if (begun > 0) {
    const Run run = record.runs[begun - 1];
    if (row - run.to < run.length) value = load(record.source, run.from + (row - run.to));
  }
  if (single_precision) ((float*)record.target)[row] = value; else store(record.target, row, value);
}

// Lists, in any order, the rows at which a run of finite values begins or has just ended. It counts them
// all, but keeps no more than there is room for.
extern "C" __global__ void KERNEL_edges(const word* __restrict__ table, word* count, word* edges, word room) {
  struct Record {
    word column, rows, label;
  };
  const Record& record = *(const Record*)(table + table[blockIdx.y]);
  const int row = blockIdx.x * blockDim.x + threadIdx.x, rows = record.rows;
  if (row > rows) return;

  const bool before = row > 0 && present(load(record.column, row - 1));
  const bool here = row < rows && present(load(record.column, row));
  if (before == here) return;
  const word place = atomicAdd(count, 1ull);
  if (place < room) edges[place] = record.label << 32 | row;
}

enum : int { STRIPES = 32 };

__device__ __forceinline__ double total(const double* stripes) {
  double sum = 0.0;
#pragma unroll 1
  for (int stripe = 0; stripe < STRIPES; ++stripe) sum += stripes[stripe];
  return sum;
}

// A block for each range of each column, with a thread for each of the CPU's partial sums. It writes the
// count, sum, mean, deviation, least, greatest and last of the finite values.
extern "C" __global__ void __launch_bounds__(STRIPES)
KERNEL_summary(const word* __restrict__ columns, const Segment* ranges, word range_count, word with_std,
               double* summaries) {
  __shared__ double counts[STRIPES], sums[STRIPES], lows[STRIPES], highs[STRIPES], squares[STRIPES], shared_mean;
  __shared__ int last_rows[STRIPES];

  const word column = columns[blockIdx.x / (unsigned)range_count];
  const Segment range = ranges[blockIdx.x % (unsigned)range_count];
  const int me = threadIdx.x;
  double* summary = summaries + 7ull * blockIdx.x;

  int last_row = range.end - 1 - me;
  while (last_row >= range.start && !present(load(column, last_row))) last_row -= STRIPES;
  last_rows[me] = last_row;
  __syncthreads();
#pragma unroll 1
  for (int stripe = 0; stripe < STRIPES; ++stripe) last_row = max(last_row, last_rows[stripe]);
  if (last_row < range.start) {
    if (me < 7) summary[me] = me < 2 ? 0.0 : missing();
    return;
  }

  const double last = load(column, last_row);
  double sum = 0.0, low = last, high = last;
  int count = 0;
#pragma unroll 8
  for (int row = range.start + me; row < range.end; row += STRIPES) {
    const double value = load(column, row);
    if (present(value)) {
      count += 1;
      sum += value;
      low = value < low ? value : low;
      high = value > high ? value : high;
    }
  }
  counts[me] = count, sums[me] = sum, lows[me] = low, highs[me] = high;
  __syncthreads();
  if (me == 0) {
#pragma unroll 1
    for (int stripe = 1; stripe < STRIPES; ++stripe) {
      low = lows[stripe] < low ? lows[stripe] : low;
      high = highs[stripe] > high ? highs[stripe] : high;
    }
    const double all = total(counts), whole = total(sums);
    shared_mean = low == high ? last : whole / all;
    summary[0] = all, summary[1] = whole, summary[2] = shared_mean, summary[3] = missing();
    summary[4] = low, summary[5] = high, summary[6] = last;
  }
  if (!with_std) return;

  __syncthreads();
  const double mean = shared_mean;
  double square = 0.0;
#pragma unroll 8
  for (int row = range.start + me; row < range.end; row += STRIPES) {
    const double value = load(column, row), deviation = present(value) ? value - mean : 0.0;
    square += deviation * deviation;
  }
  squares[me] = square;
  __syncthreads();
  if (me == 0) summary[3] = sqrt(total(squares) / total(counts));
}
