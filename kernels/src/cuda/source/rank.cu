// An integer that sorts as the double does. Its own inverse.
__device__ __forceinline__ long long sortable(long long bits) { return bits ^ (long long)((word)(bits >> 63) >> 1); }

// Quickselect without moving anything: each pass counts the values up to a pivot, and finds on either
// side the candidate that comes first in a scrambled order, which is the next pivot.
__device__ __forceinline__ void select(word column, int oldest, int span, int rank, double& at_rank, double& next) {
  const long long HIGHEST = 0x7fffffffffffffffll;
  long long low = -HIGHEST - 1, high = HIGHEST, pivot = sortable(to_bits(load(column, oldest + rank)));
  for (;;) {
    int below = 0, up_to = 0;
    long long lesser = 0, greater = 0, successor = HIGHEST;
    unsigned lesser_turn = ~0u, greater_turn = ~0u;
#pragma unroll 1
    for (int index = 0; index < span; ++index) {
      const long long key = sortable(to_bits(load(column, oldest + index)));
      const unsigned turn = index * 0x9e3779b9u;
      below += key < pivot;
      up_to += key <= pivot;
      if (key > pivot && key < successor) successor = key;
      if (key >= low && key < pivot && turn <= lesser_turn) lesser = key, lesser_turn = turn;
      if (key > pivot && key <= high && turn <= greater_turn) greater = key, greater_turn = turn;
    }
    if (rank < below) {
      high = pivot - 1, pivot = lesser;
    } else if (rank >= up_to) {
      low = pivot + 1, pivot = greater;
    } else {
      at_rank = from_bits(sortable(pivot));
      next = from_bits(sortable(rank + 1 < up_to ? pivot : successor));
      return;
    }
  }
}

extern "C" __global__ void KERNEL(const word* __restrict__ table) {
  const BarStage& stage = BarStage::of_block(table);
  const int row = stage.row();
  if (!stage.covers(row)) return;

  const int span = stage.shape[0];
  const double quantile = from_bits(stage.words[2]);
  const double place = (quantile < 0.0 ? 0.0 : quantile > 1.0 ? 1.0 : quantile) * (span - 1);
  const double share = place - floor(place);
  double lower, next;
  select(stage.words[1], row - (span - 1), span, (int)place, lower, next);
  store(stage.words[0], row, lower * (1.0 - share) + (share > 0.0 ? next : lower) * share);
}
