"""Stock grpcio and pyarrow against the server."""

import grpc
import numpy as np
import pyarrow as pa
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status


def to_ipc(table):
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def from_ipc(table):
    return pa.ipc.open_stream(table.arrow_ipc).read_all()


def test_compute_with_arrow(pb, stub):
    close = 100 + np.random.default_rng(1).normal(size=5000).cumsum()
    times = pa.array(np.arange(5000), pa.timestamp("s", "Asia/Tokyo"))
    data = pb.Table(arrow_ipc=to_ipc(pa.table({"time": times, "close": close})))
    reply = stub.Compute(pb.ComputeRequest(data=data, indicators=["sma(20)", "change = mom(1)"]))

    table = from_ipc(reply.data)
    assert table.column_names == ["time", "sma(20)", "change"]
    assert table["time"].combine_chunks() == times
    assert table["sma(20)"].null_count == 19
    np.testing.assert_allclose(
        table["sma(20)"][19:], np.convolve(close, np.ones(20) / 20, "valid"), rtol=1e-12
    )
    np.testing.assert_array_equal(table["change"][1:], np.diff(close))
    assert reply.meta.rows == 5000


def test_compute_with_plain_columns(pb, stub):
    data = pb.Table(columns=pb.Columns(columns=[pb.Column(name="close", values=[1, 2, 4, 8])]))
    reply = stub.Compute(pb.ComputeRequest(data=data, indicators=["mom(1)"], options=pb.Options(tail=2)))
    assert [(column.name, column.values) for column in reply.data.columns.columns] == [("mom(1)", [2, 4])]


def test_an_error_has_rich_details(pb, stub):
    data = pb.Table(arrow_ipc=to_ipc(pa.table({"close": [1.0]})))
    with pytest.raises(grpc.RpcError) as raised:
        stub.Compute(pb.ComputeRequest(data=data, indicators=["sma", "mom(0)"]))
    info = error_details_pb2.ErrorInfo()
    assert rpc_status.from_call(raised.value).details[0].Unpack(info)
    assert (info.reason, info.metadata["field"]) == ("INVALID_PARAMETER", "indicators[1]")


def test_a_sweep_fits_the_default_message_size(pb, stub):
    close = np.arange(50_000.0)
    grid = [pb.Axis(name="period", range=pb.Range(start=1, end=40, step=1))]
    request = pb.SweepRequest(
        data=pb.Table(arrow_ipc=to_ipc(pa.table({"close": close}))), indicator="mom", grid=grid
    )
    table = pa.concat_tables(from_ipc(message.data) for message in stub.Sweep(request))
    assert table["period"].to_pylist() == list(range(1, 41))
    assert [row[-1].as_py() for row in table["value"]] == list(range(1, 41))


def test_health_and_reflection(channel):
    request = health_pb2.HealthCheckRequest(service="barometer.v1.IndicatorService")
    assert health_pb2_grpc.HealthStub(channel).Check(request).status == health_pb2.HealthCheckResponse.SERVING

    database = ProtoReflectionDescriptorDatabase(channel)
    assert {"barometer.v1.IndicatorService", "grpc.health.v1.Health"} <= set(database.get_services())
    file = database.FindFileContainingSymbol("barometer.v1.IndicatorService")
    assert {"Compute", "Sweep"} <= {method.name for method in file.service[0].method}


def test_ten_million_bars_fit_the_default_limits(pb, start_server):
    prices = np.arange(10_000_000.0)
    columns = dict.fromkeys(["open", "high", "low", "close", "volume"], prices)
    table = pa.table({"time": pa.array(prices.astype(np.int64), pa.timestamp("s")), **columns})
    request = pb.ComputeRequest(data=pb.Table(arrow_ipc=to_ipc(table)), indicators=["mom(ohlc4, 7)", "adx"])
    with grpc.insecure_channel(start_server().address, [("grpc.max_receive_message_length", -1)]) as channel:
        result = from_ipc(pb.IndicatorServiceStub(channel).Compute(request).data)
    assert result["time"] == table["time"]
    assert (result["mom(ohlc4, 7)"][7:].to_numpy() == 7).all()
    assert result["adx"][-1].as_py() == pytest.approx(100)
