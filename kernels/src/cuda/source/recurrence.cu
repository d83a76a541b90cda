// A thread, or lane, takes one stretch of one series of one stage. Every stretch but a series' first starts
// `lead` bars early from a blank state, so its results are a guess until `KERNEL_mend` has checked them.

enum : int { LANES = 32, TILE = 16, COLUMNS = +IN > +OUT ? +IN : +OUT };

// Its words go on with its outputs, its taps (moved back by their lags) and its parameters.
struct Stage {
  const Segment* segments;
  word segment_count, start, seeding, lead, stretch, words[1];

  // The rows of a series from where all the taps have values. There may be none.
  __device__ __forceinline__ Segment rows(int series) const {
    if (series >= (int)segment_count) return {0, 0};
    return {segments[series].start + (int)start, segments[series].end};
  }
};

__device__ __forceinline__ void advance(double* state, double* inputs, double* params, int age, int seeding,
                                        double* outputs) {
  if (age < seeding) {
    seeding_step(state, inputs, params, age, outputs);
  } else {
    step(state, inputs, params, outputs);
  }
}

// Where a lane keeps number `k` of its state at the start (side 0) or the end (side 1) of its stretch.
__device__ __forceinline__ word border(word lanes, word lane, int side, int k) {
  return (side * STATE + k) * lanes + lane;
}

// Columns hold one series after another, so the lanes of a warp are far apart in memory. They move their
// bars together through a tile in shared memory: half a warp copies 128 adjacent bytes of one lane.
extern "C" __global__ void __launch_bounds__(LANES)
KERNEL(const word* __restrict__ table, word stages, word series, word stretches, double* borders) {
  __shared__ double tile[COLUMNS][LANES][TILE + 1];
  __shared__ word sources[IN + 1][LANES], targets[OUT][LANES];
  __shared__ int leads[LANES], lengths[LANES];

  const unsigned lanes = stages * series * stretches, me = threadIdx.x, lane = blockIdx.x * LANES + me;
  const int lanes_here = min(lanes - blockIdx.x * LANES, (unsigned)LANES);
  Values<PARAMS> params = {};
  int lead = 0, length = 0, seeding = 0;
  if (lane < lanes) {
    const unsigned run = lane / (unsigned)stretches, piece = lane % (unsigned)stretches;
    const Stage& stage = *(const Stage*)(table + table[run / (unsigned)series]);
    const Segment rows = stage.rows(run % (unsigned)series);
    const long long from = rows.start + piece * stage.stretch;
    if (from < rows.end) {
      lead = piece > 0 ? stage.lead : 0;
      length = lead + min((int)stage.stretch, rows.end - (int)from);
    }
    EACH(k, OUT) targets[k][me] = stage.words[k] + 8 * (from - lead);
    EACH(k, IN) sources[k][me] = stage.words[OUT + k] + 8 * (from - lead);
    params.unpack(stage.words + OUT + IN);
    seeding = stage.seeding;
  }
  leads[me] = lead;
  lengths[me] = length;
  __syncthreads();
  int longest = 0;
#pragma unroll 1
  for (int other = 0; other < lanes_here; ++other) longest = max(longest, lengths[other]);

  Values<STATE> state = {};
  for (int done = 0; done < longest; done += TILE) {
    const int column = me % TILE, bar = done + column;
#pragma unroll 4
    for (int other = me / TILE; other < lanes_here; other += LANES / TILE) {
      if (bar < lengths[other]) EACH(k, IN) tile[k][other][column] = load(sources[k][other], bar);
    }
    __syncthreads();

    // A lead is a whole number of tiles.
    if (lead > 0 && done == lead) EACH(k, STATE) borders[border(lanes, lane, 0, k)] = state[k];
#pragma unroll 1
    for (int index = 0; index < min(TILE, length - done); ++index) {
      Values<IN> inputs;
      Values<OUT> outputs;
      EACH(k, IN) inputs[k] = tile[k][me][index];
      advance(state, inputs, params, done + index, seeding, outputs);
      EACH(k, OUT) tile[k][me][index] = outputs[k];
    }
    __syncthreads();

#pragma unroll 1
    for (int other = me / TILE; other < lanes_here; other += LANES / TILE) {
      if (bar >= leads[other] && bar < lengths[other]) EACH(k, OUT) store(targets[k][other], bar, tile[k][other][column]);
    }
  }
  if (stretches > 1 && length > 0) EACH(k, STATE) borders[border(lanes, lane, 1, k)] = state[k];
}

// A block takes one series of one stage. A guess stands if it began with the very bits that the stretch
// before it truly ends with. Any other stretch is done again from those bits.
extern "C" __global__ void __launch_bounds__(LANES)
KERNEL_mend(const word* __restrict__ table, word stages, word series, word stretches, const word* borders) {
  __shared__ int first_doubts[LANES];

  const word lanes = stages * series * stretches, first_lane = blockIdx.x * stretches;
  const Stage& stage = *(const Stage*)(table + table[blockIdx.x / (unsigned)series]);
  const Segment rows = stage.rows(blockIdx.x % (unsigned)series);
  const int stretch = stage.stretch, pieces = (rows.end - rows.start + stretch - 1) / stretch;

  int doubt = pieces;
#pragma unroll 1
  for (int piece = 1 + threadIdx.x; piece < doubt; piece += LANES) {
    const word lane = first_lane + piece;
    EACH(k, STATE) if (borders[border(lanes, lane - 1, 1, k)] != borders[border(lanes, lane, 0, k)]) doubt = piece;
  }
  first_doubts[threadIdx.x] = doubt;
  __syncthreads();
  if (threadIdx.x > 0) return;
#pragma unroll 1
  for (int other = 1; other < LANES; ++other) doubt = min(doubt, first_doubts[other]);
  if (doubt >= pieces) return;

  Values<PARAMS> params;
  Values<STATE> state;
  params.unpack(stage.words + OUT + IN);
  EACH(k, STATE) state[k] = from_bits(borders[border(lanes, first_lane + doubt - 1, 1, k)]);
#pragma unroll 1
  for (int piece = doubt; piece < pieces; ++piece) {
    bool met = true;
    EACH(k, STATE) met &= to_bits(state[k]) == borders[border(lanes, first_lane + piece, 0, k)];
    if (met) {
      EACH(k, STATE) state[k] = from_bits(borders[border(lanes, first_lane + piece, 1, k)]);
      continue;
    }
    const int from = rows.start + piece * stretch, to = min(from + stretch, rows.end);
#pragma unroll 1
    for (int row = from; row < to; ++row) {
      Values<IN> inputs;
      Values<OUT> outputs;
      inputs.read(stage.words + OUT, row);
      // A stretch is no shorter than a lead, nor that than the seeding.
      step(state, inputs, params, outputs);
      outputs.write(stage.words, row);
    }
  }
}
