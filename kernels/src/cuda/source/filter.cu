// Visits every lag of the span, in the order of `Filter::STEP`. Neighbouring threads share most reads.
extern "C" __global__ void KERNEL(const word* __restrict__ table) {
  const BarStage& stage = BarStage::of_block(table);
  const int row = stage.row();
  if (!stage.covers(row)) return;

  const int span = stage.shape[0], oldest_row = stage.shape[1];
  const word* taps = stage.words + OUT;
  const word* weights = taps + PAST + NOW + PARAMS;
  Values<NOW> now;
  Values<PARAMS> params;
  Values<ACC> acc = {};
  now.read(taps + PAST, row);
  params.unpack(taps + PAST + NOW);
#pragma unroll 1
  for (int first = 0; first < STEP; ++first) {
#pragma unroll 2
    for (int index = first; index < span; index += STEP) {
      // A filter that starts before its span has filled ignores what it is given for the missing bars.
      Values<PAST> past;
      past.read(taps, max(row - (span - 1) + index, oldest_row));
      tap(past, from_bits(weights[index]), now, params, acc);
    }
  }

  Values<OUT> outputs;
  finish(acc, now, params, outputs);
  outputs.write(stage.words, row);
}
