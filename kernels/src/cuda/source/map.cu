extern "C" __global__ void KERNEL(const word* __restrict__ table) {
  const BarStage& stage = BarStage::of_block(table);
  const int row = stage.row();
  if (!stage.covers(row)) return;

  Values<IN> inputs;
  Values<PARAMS> params;
  Values<OUT> outputs;
  inputs.read(stage.words + OUT, row);
  params.unpack(stage.words + OUT + IN);
  eval(inputs, params, outputs);
  outputs.write(stage.words, row);
}
