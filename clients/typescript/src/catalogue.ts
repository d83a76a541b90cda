// Written by clients/generate.py from the catalogue. Do not edit.

import { helper } from "./helper.js";

/** The parameters, inputs and outputs of each indicator. */
export interface Catalogue {
  acosc: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: "osc" | "change";
  };
  ad: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  adosc: {
    params: {
      /** A whole number, at least 1. Default: 3. */
      fast_period?: number;
      /** A whole number, at least 1. Default: 10. */
      slow_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  adx: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  adxr: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  alma: {
    params: {
      /** A whole number, at least 1. Default: 9. */
      period?: number;
      /** A number from 0.0 to 1000000.0. Default: 6.0. */
      sigma?: number;
      /** A number from 0.0 to 1.0. Default: 0.85. */
      offset?: number;
      /** One of whole, exact. Default: whole. */
      peak?: "whole" | "exact";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  ao: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      short_period?: number;
      /** A whole number, at least 2. Default: 34. */
      long_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: never;
  };
  apo: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      short_period?: number;
      /** A whole number, at least 2. Default: 20. */
      long_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  aroon: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      length?: number;
      /** One of newest, oldest. Default: newest. */
      ties?: "newest" | "oldest";
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: "up" | "down";
  };
  aroonosc: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: never;
  };
  atr: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  avgprice: {
    params: object;
    inputs: {
      /** A column or an expression. Default: open. */
      open?: string;
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  bbands: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
      /** A number. Default: 2.0. */
      upper_deviations?: number;
      /** A number. Default: 2.0. */
      lower_deviations?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: "upper" | "middle" | "lower";
  };
  bbw: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
      /** A number. Default: 2.0. */
      upper_deviations?: number;
      /** A number. Default: 2.0. */
      lower_deviations?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  beta: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      x?: string;
      /** A column or an expression. Default: low. */
      y?: string;
    };
    output: never;
  };
  bop: {
    params: object;
    inputs: {
      /** A column or an expression. Default: open. */
      open?: string;
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  cci: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  chop: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  cmf: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  cmo: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
      /** One of wilder, sum. Default: wilder. */
      smoothing?: "wilder" | "sum";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  coppock: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      period?: number;
      /** A whole number, at least 1. Default: 11. */
      short_period?: number;
      /** A whole number, at least 1. Default: 14. */
      long_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  correl: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      x?: string;
      /** A column or an expression. Default: low. */
      y?: string;
    };
    output: never;
  };
  cumsum: {
    params: object;
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  dema: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  donchian: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: "upper" | "middle" | "lower";
  };
  dpo: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
      /** One of price, average. Default: price. */
      lagged?: "price" | "average";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  dx: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  efi: {
    params: {
      /** A whole number, at least 1. Default: 13. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  ema: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  er: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  fisher: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: "fisher" | "trigger";
  };
  gaussian: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
      /** A whole number from 1 to 4. Default: 4. */
      poles?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  ha: {
    params: object;
    inputs: {
      /** A column or an expression. Default: open. */
      open?: string;
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "open" | "high" | "low" | "close";
  };
  hma: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  ichimoku: {
    params: {
      /** A whole number, at least 1. Default: 9. */
      conversion_period?: number;
      /** A whole number, at least 1. Default: 26. */
      base_period?: number;
      /** A whole number, at least 1. Default: 52. */
      span_b_period?: number;
      /** A whole number, at least 0. Default: 0. */
      displacement?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: "conversion" | "base" | "span_a" | "span_b";
  };
  kama: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  kc: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
      /** A whole number, at least 1. Default: 10. */
      atr_period?: number;
      /** A number. Default: 2.0. */
      multiplier?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Optional. */
      basis?: string;
    };
    output: "upper" | "middle" | "lower";
  };
  kdj: {
    params: {
      /** A whole number, at least 1. Default: 9. */
      k_period?: number;
      /** A whole number, at least 1. Default: 3. */
      k_smoothing?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: rma. */
      k_ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
      /** A whole number, at least 1. Default: 3. */
      d_period?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: rma. */
      d_ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "k" | "d" | "j";
  };
  linearreg: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  linearreg_intercept: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
      /** One of newest, oldest. Default: newest. */
      at?: "newest" | "oldest";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  linearreg_slope: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  macd: {
    params: {
      /** A whole number, at least 1. Default: 12. */
      fast_period?: number;
      /** A whole number, at least 1. Default: 26. */
      slow_period?: number;
      /** A whole number, at least 1. Default: 9. */
      signal_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: "macd" | "signal" | "histogram";
  };
  max: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  median: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  medprice: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: never;
  };
  mfi: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  midpoint: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  midprice: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: never;
  };
  min: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  minus_di: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  mom: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  natr: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  nma: {
    params: {
      /** A whole number, at least 1. Default: 40. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  obv: {
    params: object;
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  percentb: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
      /** A number. Default: 2.0. */
      upper_deviations?: number;
      /** A number. Default: 2.0. */
      lower_deviations?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  percentrank: {
    params: {
      /** A whole number, at least 1. Default: 100. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  plus_di: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  polynomial_regression_extrapolation: {
    params: {
      /** A whole number, at least 1. Default: 100. */
      length?: number;
      /** A whole number, at least 0. Default: 10. */
      extrapolate?: number;
      /** A whole number from 0 to 8. Default: 3. */
      degree?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  ppo: {
    params: {
      /** A whole number, at least 1. Default: 12. */
      fast_period?: number;
      /** A whole number, at least 1. Default: 26. */
      slow_period?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  pvt: {
    params: object;
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  rma: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  roc: {
    params: {
      /** A whole number, at least 1. Default: 9. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  rocr: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  rsi: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  sar: {
    params: {
      /** A number, at least 0.0. Default: 0.02. */
      acceleration?: number;
      /** A number, at least 0.0. Default: 0.2. */
      maximum?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
    };
    output: never;
  };
  sma: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  stddev: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      period?: number;
      /** A number. Default: 1.0. */
      deviations?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  stoch: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      k_period?: number;
      /** A whole number, at least 1. Default: 3. */
      k_smoothing?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      k_ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
      /** A whole number, at least 1. Default: 3. */
      d_period?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      d_ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "k" | "d";
  };
  stochf: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      k_period?: number;
      /** A whole number, at least 1. Default: 3. */
      d_period?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "k" | "d";
  };
  stochrsi: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
      /** A whole number, at least 1. Default: 5. */
      k_period?: number;
      /** A whole number, at least 1. Default: 3. */
      d_period?: number;
      /** One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint, linearreg, gaussian, tilson, nma. Default: sma. */
      ma_type?: "sma" | "ema" | "wma" | "dema" | "tema" | "rma" | "trima" | "kama" | "hma" | "zlema" | "alma" | "vidya" | "midpoint" | "linearreg" | "gaussian" | "tilson" | "nma";
      /** A whole number, at least 1. Default: 1. */
      k_smoothing?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: "k" | "d";
  };
  sum: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  supertrend: {
    params: {
      /** A whole number, at least 1. Default: 10. */
      period?: number;
      /** A number, at least 0.0. Default: 3.0. */
      multiplier?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "supertrend" | "trend";
  };
  tema: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  tilson: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      period?: number;
      /** A number. Default: 0.0. */
      volume_factor?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  trange: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  trendflex: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  trima: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  trix: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  tsf: {
    params: {
      /** A whole number, at least 2. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  tsi: {
    params: {
      /** A whole number, at least 2. Default: 25. */
      long_period?: number;
      /** A whole number, at least 2. Default: 13. */
      short_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  typprice: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  ui: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
      /** A number. Default: 100.0. */
      scalar?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  ultosc: {
    params: {
      /** A whole number, at least 1. Default: 7. */
      short_period?: number;
      /** A whole number, at least 1. Default: 14. */
      medium_period?: number;
      /** A whole number, at least 1. Default: 28. */
      long_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  uma: {
    params: {
      /** A number, at least 1.0. Default: 1.0. */
      accelerator?: number;
      /** A whole number, at least 1. Default: 5. */
      min_length?: number;
      /** A whole number, at least 1. Default: 50. */
      max_length?: number;
      /** A whole number, at least 1. Default: 4. */
      smooth_length?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
      /** A column or an expression. Optional. */
      volume?: string;
    };
    output: never;
  };
  var: {
    params: {
      /** A whole number, at least 1. Default: 5. */
      period?: number;
      /** A number. Default: 1.0. */
      deviations?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  vidya: {
    params: {
      /** A whole number, at least 1. Default: 12. */
      period?: number;
      /** A whole number, at least 2. Default: 9. */
      cmo_period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  vortex: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: "plus" | "minus";
  };
  vwap: {
    params: {
      /** One of none, day, week, month. Default: none. */
      anchor?: "none" | "day" | "week" | "month";
      /** A number from -24.0 to 24.0. Default: 0.0. */
      utc_offset?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  vwma: {
    params: {
      /** A whole number, at least 1. Default: 20. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
      /** A column or an expression. Default: volume. */
      volume?: string;
    };
    output: never;
  };
  wclprice: {
    params: object;
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  willr: {
    params: {
      /** A whole number, at least 1. Default: 14. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: high. */
      high?: string;
      /** A column or an expression. Default: low. */
      low?: string;
      /** A column or an expression. Default: close. */
      close?: string;
    };
    output: never;
  };
  wma: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
  zlema: {
    params: {
      /** A whole number, at least 1. Default: 30. */
      period?: number;
    };
    inputs: {
      /** A column or an expression. Default: close. */
      source?: string;
    };
    output: never;
  };
}

/** A function for each indicator: `ta.rsi({ period: 14 })` is `"rsi(period=14)"`. */
export const ta = {
  /**
   * Accelerator oscillator.
   *
   * `osc` is `ao(5, 34)` less its own 5-bar mean, and `change` is how much `osc` moved since the bar before.
   *
   * Gives `osc`, `change`. With the defaults, the first value is at index 38.
   *
   * TA-Lib's `AC` is `osc`, from one bar sooner. VectorTA's first five values are wrong.
   */
  acosc: helper("acosc"),
  /**
   * Accumulation/distribution line.
   *
   * Chaikin's running total of the volume, weighted from -1 for a close at the low to 1 for a close at the
   * high. A bar without a range adds nothing.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `AD` and VectorTA's.
   */
  ad: helper("ad"),
  /**
   * Chaikin oscillator.
   *
   * A fast exponential average of `ad` less a slow one. Both start at its first value.
   *
   * With the defaults, the first value is at index 9.
   *
   * The same as TA-Lib's `ADOSC`. VectorTA's also reports the warm-up.
   */
  adosc: helper("adosc"),
  /**
   * Average directional index.
   *
   * Wilder's strength of a trend, from 0 to 100: the smoothed `100 |P - M| / (P + M)`, where `P` and `M` are
   * the smoothed upward and downward moves. Each smoothing starts from a plain mean. `close` is required, but
   * cancels out.
   *
   * With the defaults, the first value is at index 27.
   *
   * TA-Lib's `ADX` starts its averages one bar sooner; the gap is below 1e-9 after about 300 bars. TA-Lib and
   * VectorTA drop to 0 in a very long flat run.
   */
  adx: helper("adx"),
  /**
   * Average directional index rating.
   *
   * The mean of `adx` now and `period` bars ago.
   *
   * With the defaults, the first value is at index 41.
   *
   * TA-Lib's `ADXR` looks back `period - 1` bars, a difference that never fades. VectorTA's looks back as
   * ours does.
   */
  adxr: helper("adxr"),
  /**
   * Arnaud Legoux moving average.
   *
   * The mean of the last `period` values under a bell curve of width `period / sigma`, whose peak lies the
   * share `offset` of the way from the oldest to the newest. The peak is rounded down to a whole bar;
   * `peak=exact` leaves it between bars, as most charts do.
   *
   * With the defaults, the first value is at index 8.
   *
   * The same as TA-Lib's `ALMA`. VectorTA's takes `offset` before `sigma`, and is `peak=exact`.
   */
  alma: helper("alma"),
  /**
   * Awesome oscillator.
   *
   * Williams' short `sma` less the long `sma`, both of the middle of the bar.
   *
   * With the defaults, the first value is at index 33.
   *
   * The same as TA-Lib's `AO` and VectorTA's.
   */
  ao: helper("ao"),
  /**
   * Absolute price oscillator.
   *
   * A short exponential average less a long one. Both start at the first value, so there is no warm-up.
   *
   * With the defaults, the first value is at index 0.
   *
   * TA-Lib's `APO` has the defaults 12 and 26 and starts each average from a mean; the two converge. The same
   * as VectorTA's.
   */
  apo: helper("apo"),
  /**
   * Aroon.
   *
   * How fresh the highest high and the lowest low of the last `length + 1` bars are: 100 on this bar, 0 at
   * `length` bars ago. `ties` says which of two equal extremes counts.
   *
   * Gives `up`, `down`. With the defaults, the first value is at index 14.
   *
   * TA-Lib's `AROON` returns `down` first and needs a length of 2. VectorTA's is `ties=oldest`.
   */
  aroon: helper("aroon"),
  /**
   * Aroon oscillator.
   *
   * `aroon(period).up` less `aroon(period).down`, from -100 to 100.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `AROONOSC`. VectorTA's counts the oldest of two equal extremes.
   */
  aroonosc: helper("aroonosc"),
  /**
   * Average true range.
   *
   * Wilder's smoothing (`rma`) of `trange`.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `ATR`. VectorTA's starts a bar sooner, and converges.
   */
  atr: helper("atr"),
  /**
   * Average price.
   *
   * `(open + high + low + close) / 4`.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `AVGPRICE`. Not in VectorTA.
   */
  avgprice: helper("avgprice"),
  /**
   * Bollinger Bands.
   *
   * A moving average, with bands `upper_deviations` above and `lower_deviations` below it, in units of
   * `stddev(period)`. Each side has its own parameter: write `bbands(20, 3, 3)` to widen both.
   *
   * Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `BBANDS` and VectorTA's `bollinger_bands`.
   */
  bbands: helper("bbands"),
  /**
   * Bollinger bandwidth.
   *
   * The distance between the outer `bbands` in percent of the middle one, or 0 where that is zero.
   *
   * With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `BBW`. VectorTA's `bollinger_bands_width` is a fraction, not a percentage.
   */
  bbw: helper("bbw"),
  /**
   * Beta.
   *
   * How far `y` moves for a move of `x`: the least-squares slope between their last `period` one-bar returns.
   * The benchmark comes first, as in `beta(index, close, 60)`. It is 0 if the returns of `x` do not vary.
   *
   * With the defaults, the first value is at index 5.
   *
   * The same as TA-Lib's `BETA`. Not in VectorTA.
   */
  beta: helper("beta"),
  /**
   * Balance of power.
   *
   * The move from open to close as a share of the bar's range, or 0 without a range.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `BOP` and VectorTA's.
   */
  bop: helper("bop"),
  /**
   * Commodity channel index.
   *
   * Lambert's distance of the typical price from its mean over `period` bars, in units of 0.015 mean absolute
   * deviations. A flat window gives 0.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `CCI` and VectorTA's.
   */
  cci: helper("cci"),
  /**
   * Choppiness index.
   *
   * Dreiss' `100 ln(summed true range / range) / ln(period)` over the last `period` bars: low in a trend,
   * high in a sideways market, and 100 without a range.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `CHOP`. VectorTA's starts a bar sooner.
   */
  chop: helper("chop"),
  /**
   * Chaikin money flow.
   *
   * What the last `period` bars added to `ad`, as a share of their volume; 0 if they had none.
   *
   * With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `CMF`. Not in VectorTA.
   */
  cmf: helper("cmf"),
  /**
   * Chande momentum oscillator.
   *
   * Gains less losses, in percent of both together: `2 rsi - 100`. `smoothing=sum` adds up the last `period`
   * changes in place of Wilder's smoothing, as Chande and most charts do.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `CMO` and VectorTA's. `smoothing=sum` is TA-Lib's `CMOU`.
   */
  cmo: helper("cmo"),
  /**
   * Coppock curve.
   *
   * The `wma(period)` of `roc(short_period) + roc(long_period)`.
   *
   * With the defaults, the first value is at index 23.
   *
   * The same as TA-Lib's `COPPOCK`. VectorTA's takes the average's period last.
   */
  coppock: helper("coppock"),
  /**
   * Correlation.
   *
   * Pearson's correlation of two series over the last `period` bars, as in `correl(close, volume, 20)`; 0 if
   * either is flat.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `CORREL` and VectorTA's `correl_hl`.
   */
  correl: helper("correl"),
  /**
   * Running total.
   *
   * The sum of all values so far.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `CUMSUM`. Not in VectorTA.
   */
  cumsum: helper("cumsum"),
  /**
   * Double exponential moving average.
   *
   * Mulloy's `2 e1 - e2`, where `e1` is the `ema` of the source and `e2` the `ema` of `e1`.
   *
   * With the defaults, the first value is at index 58.
   *
   * The same as TA-Lib's `DEMA`. VectorTA's starts sooner, and converges.
   */
  dema: helper("dema"),
  /**
   * Donchian channel.
   *
   * The highest high and the lowest low of the last `period` bars, this one included, and the line halfway
   * between. A breakout is `close > donchian().upper[1]`.
   *
   * Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `DONCHIAN` and VectorTA's.
   */
  donchian: helper("donchian"),
  /**
   * Detrended price oscillator.
   *
   * The source `period / 2 + 1` bars ago, less the current `sma(period)`. Charts that do not centre it delay
   * the average instead of the price: `lagged=average`.
   *
   * With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `DPO` and VectorTA's.
   */
  dpo: helper("dpo"),
  /**
   * Directional movement index.
   *
   * The gap between `plus_di` and `minus_di` in percent of their sum, which `adx` smooths. A bar without
   * directional movement leaves it exactly as it was. `close` is required, but cancels out.
   *
   * With the defaults, the first value is at index 14.
   *
   * TA-Lib's `DX` and VectorTA's start their averages one bar sooner, and converge.
   */
  dx: helper("dx"),
  /**
   * Force index.
   *
   * Elder's `ema` of the change in one bar times the volume.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `EFI`. VectorTA's starts from the first change, and converges.
   */
  efi: helper("efi"),
  /**
   * Exponential moving average.
   *
   * Starts as the mean of the first `period` values, then moves `2 / (period + 1)` of the way to each new
   * one.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `EMA`. VectorTA's also reports the warm-up.
   */
  ema: helper("ema"),
  /**
   * Efficiency ratio.
   *
   * Kaufman's net move over a window of `period` bars, divided by the sum of its bar-to-bar moves: 1 for a
   * straight line, 0 for a round trip or a flat window.
   *
   * With the defaults, the first value is at index 4.
   *
   * TA-Lib's `ER` counts changes rather than bars, so its period 4 is our 5, and gives 1 on a flat window.
   * The same as VectorTA's.
   */
  er: helper("er"),
  /**
   * Fisher transform.
   *
   * Ehlers' oscillator. Where the middle of the bar lies in its own range of the last `period` bars, from -1
   * to 1, is smoothed, stretched by the inverse hyperbolic tangent, and smoothed again. `trigger` is the
   * value one bar before, and starts at 0.
   *
   * Gives `fisher`, `trigger`. With the defaults, the first value is at index 9.
   *
   * The same as TA-Lib's `FISHER` and VectorTA's.
   */
  fisher: helper("fisher"),
  /**
   * Gaussian filter.
   *
   * Ehlers' filter: `poles` one-pole averages in a row, tuned so that the whole halves the power of a cycle
   * of `period` bars. Each starts from zero, so the first values are slightly low.
   *
   * With the defaults, the first value is at index 14.
   *
   * VectorTA has the same values, and also reports the first `period` bars. TA-Lib's `SWAK_GAUSS` always has
   * two poles, rounds a constant and starts from the first price.
   */
  gaussian: helper("gaussian"),
  /**
   * Heikin-Ashi bars.
   *
   * Smoothed bars. The close is `avgprice`, the open is the middle of the smoothed body before it (at first,
   * of the bar's own body), and the high and low stretch to take both in.
   *
   * Gives `open`, `high`, `low`, `close`. With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `HA`. Not in VectorTA.
   */
  ha: helper("ha"),
  /**
   * Hull moving average.
   *
   * The `wma`, over `sqrt(period)` bars, of `2 wma(period / 2) - wma(period)`. Both lengths are rounded down.
   *
   * With the defaults, the first value is at index 22.
   *
   * The same as TA-Lib's `HMA` and VectorTA's.
   */
  hma: helper("hma"),
  /**
   * Ichimoku cloud.
   *
   * `conversion`, `base` and `span_b` are the `midprice` of their periods, and `span_a` is halfway between
   * the first two. The spans are reported at the bar that they are computed from; `displacement=26` delays
   * them to where charts draw the cloud. The lagging span is the close itself, drawn in the past, so it is
   * not an output.
   *
   * Gives `conversion`, `base`, `span_a`, `span_b`. With the defaults, the first value is at index 51.
   *
   * The same as TA-Lib's `ICHIMOKU`. Not in VectorTA.
   */
  ichimoku: helper("ichimoku"),
  /**
   * Kaufman adaptive moving average.
   *
   * An exponential average that is quick in a trend and slow in noise. Its weight is the square of a number
   * between those of `ema(30)` and `ema(2)`, set by the net move of the last `period` changes as a share of
   * their total size. Period 1 is the source itself.
   *
   * With the defaults, the first value is at index 30.
   *
   * The same as TA-Lib's `KAMA`. VectorTA's starts otherwise, and converges.
   */
  kama: helper("kama"),
  /**
   * Keltner channel.
   *
   * The `ema` of the typical price, with bands `multiplier` times `atr(atr_period)` away. Most charts average
   * the close instead: `kc(basis=close)`.
   *
   * Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.
   *
   * TA-Lib's `KC` starts its inner averages later; the two converge. VectorTA's `keltner` has one period for
   * both.
   */
  kc: helper("kc"),
  /**
   * KDJ.
   *
   * `stoch` with Wilder's smoothing, and a third line, `j = 3 k - 2 d`.
   *
   * Gives `k`, `d`, `j`. With the defaults, the first value is at index 12.
   *
   * The same as TA-Lib's `KDJ`. VectorTA's uses `sma` by default, and reports `k` before `d` has begun.
   */
  kdj: helper("kdj"),
  /**
   * Linear regression.
   *
   * The least-squares line through the last `period` values, read at the newest. Also called the least-
   * squares moving average.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `LINEARREG` and VectorTA's `linreg`.
   */
  linearreg: helper("linearreg"),
  /**
   * Linear regression intercept.
   *
   * The least-squares line through the last `period` values, read `at` the newest or the oldest of them.
   *
   * With the defaults, the first value is at index 13.
   *
   * The default is TA-Lib's `LINEARREG`. TA-Lib's `LINEARREG_INTERCEPT` and VectorTA's are `at=oldest`.
   */
  linearreg_intercept: helper("linearreg_intercept"),
  /**
   * Linear regression slope.
   *
   * The rise per bar of the least-squares line through the last `period` values.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `LINEARREG_SLOPE`. VectorTA turns slopes under about 1e-8 into 0.
   */
  linearreg_slope: helper("linearreg_slope"),
  /**
   * Moving average convergence divergence.
   *
   * Appel's `ema(fast_period) - ema(slow_period)`, its own `ema` as the `signal`, and the gap between the two
   * as the `histogram`. The shorter period always counts as the fast one.
   *
   * Gives `macd`, `signal`, `histogram`. With the defaults, the first value is at index 33.
   *
   * TA-Lib's `MACD` starts its fast average later; the two converge, as does VectorTA's.
   */
  macd: helper("macd"),
  /**
   * Highest value.
   *
   * The highest of the last `period` values. With a series, spell the period out: `max(high, period=20)`. For
   * the greater of two values, see `greatest`.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `MAX`. Not in VectorTA.
   */
  max: helper("max"),
  /**
   * Median.
   *
   * The middle one of the last `period` values in order of size, or the mean of the middle two.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `MEDIAN`. Not in VectorTA.
   */
  median: helper("median"),
  /**
   * Median price.
   *
   * `(high + low) / 2`.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `MEDPRICE` and VectorTA's.
   */
  medprice: helper("medprice"),
  /**
   * Money flow index.
   *
   * The typical price times the volume, added up over the bars of the last `period` on which that price rose,
   * in percent of the same for those on which it rose or fell; 0 if there are none. Prices within 1e-14 of
   * each other, relatively, count as equal.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `MFI`. VectorTA's starts a bar sooner, and differs where typical prices tie.
   */
  mfi: helper("mfi"),
  /**
   * Midpoint.
   *
   * Halfway between the highest and the lowest of the last `period` values.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `MIDPOINT` and VectorTA's.
   */
  midpoint: helper("midpoint"),
  /**
   * Midpoint price.
   *
   * Halfway between the highest high and the lowest low of the last `period` bars.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `MIDPRICE` and VectorTA's.
   */
  midprice: helper("midprice"),
  /**
   * Lowest value.
   *
   * The lowest of the last `period` values. With a series, spell the period out: `min(low, period=20)`. For
   * the lesser of two values, see `least`.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `MIN`. Not in VectorTA.
   */
  min: helper("min"),
  /**
   * Minus directional indicator.
   *
   * Wilder's smoothed downward movement, as in `adx`, in percent of `atr(period)`. It is 0 until the price
   * first moves.
   *
   * With the defaults, the first value is at index 14.
   *
   * TA-Lib's `MINUS_DI` and VectorTA's `di` start their averages one bar sooner, and converge. At period 1
   * TA-Lib gives a fraction, not a percentage.
   */
  minus_di: helper("minus_di"),
  /**
   * Momentum.
   *
   * The change over `period` bars.
   *
   * With the defaults, the first value is at index 10.
   *
   * The same as TA-Lib's `MOM` and VectorTA's.
   */
  mom: helper("mom"),
  /**
   * Normalized average true range.
   *
   * `atr` in percent of the close, or 0 where that is zero.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `NATR`, which at period 1 gives the true range itself. VectorTA's starts a bar
   * sooner, and converges.
   */
  natr: helper("natr"),
  /**
   * Normalized moving average.
   *
   * Lies between the two oldest of the last `period + 1` values, and so trails by about `period` bars. How
   * far towards the newer it lies is the mean of `sqrt(k + 1) - sqrt(k)`, weighted by the size of the log
   * return `k` bars ago.
   *
   * With the defaults, the first value is at index 40.
   *
   * Not in TA-Lib. The same as VectorTA's batch form; its stream approximates the weights.
   */
  nma: helper("nma"),
  /**
   * On-balance volume.
   *
   * Granville's running total of the volume, added when the source rises and taken off when it falls. It
   * starts at the first bar's volume.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `OBV`. VectorTA's starts at 0.
   */
  obv: helper("obv"),
  /**
   * Bollinger %B.
   *
   * Where the source lies between its `bbands`: 0 on the lower, 1 on the upper, and 0.5 where the two meet.
   *
   * With the defaults, the first value is at index 19.
   *
   * The same as TA-Lib's `PERCENTB`. Not in VectorTA.
   */
  percentb: helper("percentb"),
  /**
   * Percent rank.
   *
   * The percentage of the `period` values before this one that are below it.
   *
   * With the defaults, the first value is at index 100.
   *
   * The same as TA-Lib's `PERCENTRANK`. Not in VectorTA.
   */
  percentrank: helper("percentrank"),
  /**
   * Plus directional indicator.
   *
   * Wilder's smoothed upward movement, as in `adx`, in percent of `atr(period)`. It is 0 until the price
   * first moves.
   *
   * With the defaults, the first value is at index 14.
   *
   * TA-Lib's `PLUS_DI` and VectorTA's `di` start their averages one bar sooner, and converge. At period 1 TA-
   * Lib gives a fraction, not a percentage.
   */
  plus_di: helper("plus_di"),
  /**
   * Polynomial regression extrapolation.
   *
   * The least-squares polynomial of `degree` through the last `length` values, read `extrapolate` bars ahead
   * and reported at the current bar.
   *
   * With the defaults, the first value is at index 99.
   *
   * Degree 1, one bar ahead, is TA-Lib's `TSF`. VectorTA loses accuracy from about degree 5.
   */
  polynomial_regression_extrapolation: helper("polynomial_regression_extrapolation"),
  /**
   * Percentage price oscillator.
   *
   * How many percent the fast average is above the slow one. No value where the slow one is zero.
   *
   * With the defaults, the first value is at index 25.
   *
   * TA-Lib's `PPO` is exponential by default, swaps the periods if fast exceeds slow, and gives 0 for a zero
   * average. VectorTA starts `dema` and `tema` from the first price; they converge to ours.
   */
  ppo: helper("ppo"),
  /**
   * Price-volume trend.
   *
   * The running total of the volume times the relative change in one bar, from 0. A change from zero adds
   * nothing.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `PVT`. VectorTA's `vpt` starts two bars later.
   */
  pvt: helper("pvt"),
  /**
   * Wilder's moving average.
   *
   * Starts as the mean of the first `period` values, then moves `1 / period` of the way to each new one. Also
   * called SMMA.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `RMA` and VectorTA's `wilders`.
   */
  rma: helper("rma"),
  /**
   * Rate of change.
   *
   * The change over `period` bars in percent, or 0 if the earlier value is zero.
   *
   * With the defaults, the first value is at index 9.
   *
   * TA-Lib's `ROC` has the default period 10. The same as VectorTA's.
   */
  roc: helper("roc"),
  /**
   * Rate of change ratio.
   *
   * The value divided by that of `period` bars ago, or 0 if that is zero.
   *
   * With the defaults, the first value is at index 10.
   *
   * The same as TA-Lib's `ROCR` and VectorTA's.
   */
  rocr: helper("rocr"),
  /**
   * Relative strength index.
   *
   * Wilder's smoothed gains in percent of the smoothed gains and losses. It is 50 until the source first
   * moves, and an unchanged source leaves it exactly as it was.
   *
   * With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `RSI` and VectorTA's.
   */
  rsi: helper("rsi"),
  /**
   * Parabolic SAR.
   *
   * Wilder's stop and reverse. Each bar the stop closes a share of its distance to the trend's extreme,
   * without entering the last two bars. The share starts at `acceleration` and grows by as much with each new
   * extreme, up to `maximum`. A touch of the stop turns the trend, which starts upward unless the second bar
   * mainly moves down.
   *
   * With the defaults, the first value is at index 1.
   *
   * The same as TA-Lib's `SAR`. VectorTA's differs on some bars.
   */
  sar: helper("sar"),
  /**
   * Simple moving average.
   *
   * The mean of the last `period` values.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `SMA` and VectorTA's.
   */
  sma: helper("sma"),
  /**
   * Standard deviation.
   *
   * The population standard deviation of the last `period` values, times `deviations`.
   *
   * With the defaults, the first value is at index 4.
   *
   * The same as TA-Lib's `STDDEV` and VectorTA's.
   */
  stddev: helper("stddev"),
  /**
   * Slow stochastic.
   *
   * Lane's oscillator. Where the close lies in the range of the last `k_period` bars, from 0 to 100 (0
   * without a range), is averaged over `k_smoothing` bars to give `k`, and that over `d_period` bars to give
   * `d`. Most charts show `stoch(14, 3, 3)`.
   *
   * Gives `k`, `d`. With the defaults, the first value is at index 8.
   *
   * The same as TA-Lib's `STOCH`. VectorTA's reports `k` before `d` has begun.
   */
  stoch: helper("stoch"),
  /**
   * Fast stochastic.
   *
   * `k` is where the close lies in the range of the last `k_period` bars, from 0 to 100 (0 without a range),
   * and `d` is its average.
   *
   * Gives `k`, `d`. With the defaults, the first value is at index 6.
   *
   * The same as TA-Lib's `STOCHF`. VectorTA's reports `k` before `d` has begun.
   */
  stochf: helper("stochf"),
  /**
   * Stochastic RSI.
   *
   * Chande and Kroll's `stochf` of `rsi(period)`. Most charts also smooth `k`, by the same type of average:
   * `stochrsi(14, 14, 3, k_smoothing=3)`.
   *
   * Gives `k`, `d`. With the defaults, the first value is at index 20.
   *
   * The same as TA-Lib's `STOCHRSI`, except that TA-Lib's swings on rounding noise while the price stands
   * still. VectorTA's `srsi` is the charting form.
   */
  stochrsi: helper("stochrsi"),
  /**
   * Sum.
   *
   * The sum of the last `period` values. With a series, spell the period out: `sum(volume, period=20)`.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `SUM`. Not in VectorTA.
   */
  sum: helper("sum"),
  /**
   * Supertrend.
   *
   * Seban's trailing stop, `multiplier` times `atr(period)` from the middle of the bar. It only tightens,
   * until a close beyond it turns the trend. `trend` is 1 while the stop is below the price, as at the start,
   * and -1 while it is above.
   *
   * Gives `supertrend`, `trend`. With the defaults, the first value is at index 10.
   *
   * The same as TA-Lib's `SUPERTREND`. VectorTA's line starts a bar sooner and converges, but its second
   * output is not the trend.
   */
  supertrend: helper("supertrend"),
  /**
   * Triple exponential moving average.
   *
   * Mulloy's `3 e1 - 3 e2 + e3`, where each `e` is the `ema` of the one before, and `e1` that of the source.
   *
   * With the defaults, the first value is at index 87.
   *
   * The same as TA-Lib's `TEMA`. VectorTA's starts otherwise, and converges.
   */
  tema: helper("tema"),
  /**
   * Tillson T3.
   *
   * Six `ema`s in a row, of which the last four are blended: `(1+v)^3 e3 - 3v(1+v)^2 e4 + 3v^2(1+v) e5 - v^3
   * e6`, with `v` the `volume_factor`. It reads no volume.
   *
   * With the defaults, the first value is at index 24.
   *
   * TA-Lib's `T3` has the same values, but its factor is 0.7 by default and at most 1. The same as
   * VectorTA's.
   */
  tilson: helper("tilson"),
  /**
   * True range.
   *
   * The range of the bar, stretched to take in the close before it.
   *
   * With the defaults, the first value is at index 1.
   *
   * The same as TA-Lib's `TRANGE`. Not in VectorTA.
   */
  trange: helper("trange"),
  /**
   * Trendflex.
   *
   * Ehlers' trend oscillator: how far the super-smoothed price is above its mean over the `period` bars
   * before, in units of that distance's recent root mean square. A flat series gives 0.
   *
   * With the defaults, the first value is at index 20.
   *
   * Not in TA-Lib. VectorTA turns rounding noise into large values on flat stretches, and is wrong at period
   * 1.
   */
  trendflex: helper("trendflex"),
  /**
   * Triangular moving average.
   *
   * The mean of the last `period` values, with weights that rise in a line to the middle of the window and
   * fall again.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `TRIMA` and VectorTA's.
   */
  trima: helper("trima"),
  /**
   * TRIX.
   *
   * Hutson's change in one bar, in percent, of three `ema`s in a row.
   *
   * With the defaults, the first value is at index 88.
   *
   * The same as TA-Lib's `TRIX`. VectorTA's is 10,000 times the change of the smoothed logarithm, so about
   * 100 times ours.
   */
  trix: helper("trix"),
  /**
   * Time series forecast.
   *
   * The least-squares line through the last `period` values, read one bar ahead.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `TSF` and VectorTA's.
   */
  tsf: helper("tsf"),
  /**
   * True strength index.
   *
   * Blau's change in one bar, smoothed by `ema(long_period)` and then `ema(short_period)`, in percent of its
   * size smoothed likewise. It is 0 until the source first moves.
   *
   * With the defaults, the first value is at index 37.
   *
   * The same as TA-Lib's `TSI`. VectorTA's starts otherwise, and converges.
   */
  tsi: helper("tsi"),
  /**
   * Typical price.
   *
   * `(high + low + close) / 3`.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `TYPPRICE`. Not in VectorTA.
   */
  typprice: helper("typprice"),
  /**
   * Ulcer index.
   *
   * Martin's measure of drawdowns: `|scalar|` times the root mean square, over `period` bars, of each bar's
   * relative distance below its own `period`-bar peak. No value while a peak of zero is in the window.
   *
   * With the defaults, the first value is at index 26.
   *
   * Not in TA-Lib. The same as VectorTA's.
   */
  ui: helper("ui"),
  /**
   * Ultimate oscillator.
   *
   * Williams' buying pressure (the close above the true low) in percent of the true range, summed over three
   * periods and blended 4 to 2 to 1 from the shortest to the longest.
   *
   * With the defaults, the first value is at index 28.
   *
   * The same as TA-Lib's `ULTOSC` and VectorTA's.
   */
  ultosc: helper("ultosc"),
  /**
   * Ultimate moving average.
   *
   * A power-weighted mean whose length grows while the price is near its `max_length`-bar mean and shrinks
   * while it is far. The power is `accelerator` plus up to 4 for one-sided pressure, which is measured like
   * an RSI, or by up and down volume if `volume` is given. A `wma` of `smooth_length` finishes it.
   *
   * With the defaults, the first value is at index 52.
   *
   * Not in TA-Lib. VectorTA gives the largest weight to the oldest bar, against its documentation, so its
   * values differ everywhere.
   */
  uma: helper("uma"),
  /**
   * Variance.
   *
   * The population variance of the last `period` values. `deviations` has no effect: it is there so that
   * calls carry over from TA-Lib.
   *
   * With the defaults, the first value is at index 4.
   *
   * The same as TA-Lib's `VAR`. VectorTA multiplies it by the square of `deviations`.
   */
  var: helper("var"),
  /**
   * Variable index dynamic average.
   *
   * Chande's exponential average whose weight, `2 / (period + 1)`, is scaled by the net move of the last
   * `cmo_period` changes as a share of their total size. It runs from the first value, on as many changes as
   * there are. Period 1 is the source itself. As a `ma_type`, `cmo_period` is three quarters of the period.
   *
   * With the defaults, the first value is at index 9.
   *
   * The same as TA-Lib's `VIDYA`. VectorTA's is the form that a ratio of deviations drives, with other
   * parameters.
   */
  vidya: helper("vidya"),
  /**
   * Vortex indicator.
   *
   * Botes and Siepman's distances from the last low to this high (`plus`) and from the last high to this low
   * (`minus`), each summed over `period` bars and divided by the summed true range; 0 if that is zero.
   *
   * Gives `plus`, `minus`. With the defaults, the first value is at index 14.
   *
   * The same as TA-Lib's `VORTEX`. VectorTA's `vi` starts a bar sooner.
   */
  vortex: helper("vortex"),
  /**
   * Volume-weighted average price.
   *
   * The mean of the typical price since the first bar, weighted by volume; 0 until there is volume. Charts
   * restart it each session: `vwap(day)`, `vwap(week)` (on Monday) or `vwap(month)`, which need a `time`
   * column and have no value until the session has volume. Sessions start at midnight, `utc_offset` hours
   * east of Greenwich.
   *
   * With the defaults, the first value is at index 0.
   *
   * The default is TA-Lib's `VWAP`. VectorTA's always restarts, and takes any one price.
   */
  vwap: helper("vwap"),
  /**
   * Volume-weighted moving average.
   *
   * The mean of the last `period` values, each weighted by its volume. A window without volume has no value.
   *
   * With the defaults, the first value is at index 19.
   *
   * TA-Lib's `VWMA` has the default period 30. In VectorTA a window without volume can give an arbitrary
   * number.
   */
  vwma: helper("vwma"),
  /**
   * Weighted close.
   *
   * `(high + low + 2 close) / 4`.
   *
   * With the defaults, the first value is at index 0.
   *
   * The same as TA-Lib's `WCLPRICE` and VectorTA's.
   */
  wclprice: helper("wclprice"),
  /**
   * Williams %R.
   *
   * Where the close lies in the range of the last `period` bars, from -100 at the bottom to 0 at the top.
   * Without a range it is 0.
   *
   * With the defaults, the first value is at index 13.
   *
   * The same as TA-Lib's `WILLR` and VectorTA's.
   */
  willr: helper("willr"),
  /**
   * Weighted moving average.
   *
   * The mean of the last `period` values, weighted from 1 for the oldest to `period` for the newest.
   *
   * With the defaults, the first value is at index 29.
   *
   * The same as TA-Lib's `WMA` and VectorTA's.
   */
  wma: helper("wma"),
  /**
   * Zero-lag exponential moving average.
   *
   * Ehlers and Way's `ema` of the source plus its change over `(period - 1) / 2` bars, rounded down.
   *
   * With the defaults, the first value is at index 43.
   *
   * The same as TA-Lib's `ZLEMA`. VectorTA's starts sooner, and converges.
   */
  zlema: helper("zlema"),
};
