"""The peer of the benchmark: `IndicatorService.Stream` on grpcio, with wickra objects for each symbol."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import pyarrow as pa
import wickra

sys.path.append(str(Path(__file__).resolve().parents[2] / "proto"))
messages: Any = grpc.protos("barometer/v1/stream.proto")

OUTPUTS = ["ema(20)", "sma(50)", "rsi(14)", "atr(14)", "adx(14)"]


def new_symbol() -> tuple[Any, ...]:
    indicators = wickra.EMA(20), wickra.SMA(50), wickra.RSI(14), wickra.ATR(14), wickra.ADX(14)
    return tuple(indicator.update for indicator in indicators)


def advance(symbols: dict[str, tuple[Any, ...]], bars: Any) -> Any:
    rows = []
    prices = (bars[name].to_numpy().tolist() for name in ("high", "low", "close"))
    for symbol, high, low, close in zip(bars["symbol"].to_pylist(), *prices, strict=True):
        ema, sma, rsi, atr, adx = symbols[symbol]
        candle = (close, high, low, close, 0.0, 0)
        directional = adx(candle)
        rows.append((ema(close), sma(close), rsi(close), atr(candle), directional and directional[2]))
    results = [pa.array(column, pa.float64()) for column in zip(*rows, strict=True)]
    keys = [bars["symbol"], bars["time"], pa.repeat(True, len(rows))]
    return pa.record_batch(keys + results, ["symbol", "time", "closed", *OUTPUTS])


def stream(requests: Iterator[Any], _context: object) -> Iterator[Any]:
    symbols: dict[str, tuple[Any, ...]] = defaultdict(new_symbol)
    for request in requests:
        if request.HasField("open"):
            yield messages.StreamResponse(opened={"outputs": OUTPUTS})
            continue
        values = advance(symbols, pa.ipc.open_stream(request.bars.arrow_ipc).read_next_batch())
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, values.schema) as writer:
            writer.write_batch(values)
        yield messages.StreamResponse(values={"data": {"arrow_ipc": sink.getvalue().to_pybytes()}})


def main() -> None:
    decode, encode = messages.StreamRequest.FromString, messages.StreamResponse.SerializeToString
    methods: Any = {"Stream": grpc.stream_stream_rpc_method_handler(stream, decode, encode)}
    service = grpc.method_handlers_generic_handler("barometer.v1.IndicatorService", methods)
    server = grpc.server(ThreadPoolExecutor(2), [service])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    print(f"http://127.0.0.1:{port}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
