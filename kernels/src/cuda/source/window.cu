// Merges single bars and then ready blocks, from the newest back.
extern "C" __global__ void KERNEL(const word* __restrict__ table) {
  const BarStage& stage = BarStage::of_block(table);
  const int row = stage.row();
  if (!stage.covers(row)) return;

  const int bars = stage.shape[0], blocks = stage.shape[1];
  const word* taps = stage.words + OUT;
  const word* param_words = taps + bars * IN + blocks * ACC + (ALL - ACC);
  Values<ACC> fold;
#pragma unroll 1
  for (int part = 0; part < bars + blocks; ++part) {
    Values<ACC> older;
    if (part < bars) {
      Values<IN> inputs;
      inputs.read(taps, row);
      lift(inputs, older);
      taps += IN;
    } else {
      older.read(taps, row);
      taps += ACC;
    }
    if (part == 0) {
      fold = older;
    } else {
      Values<4> sizes;
      sizes.unpack(param_words + PARAMS + 4 * (part - 1));
      merge(older, sizes, fold);
    }
  }

  Values<PARAMS> params;
  Values<OUT> outputs;
  params.unpack(param_words);
  Values<ALL> all;
  EACH(k, ALL) all.at[k] = k < ACC ? fold.at[k] : load(taps[k - ACC], row);
  eval(all, params, outputs);
  outputs.write(stage.words, row);
}
