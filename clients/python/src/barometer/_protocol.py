"""The messages of barometer.v1, and gRPC's failures as exceptions.

The classes are built from descriptors in a pool of their own. Generated modules would fix the
version of protobuf, and would clash with stubs that the application made from the same files.
"""

from collections.abc import Iterable
from importlib import resources
from typing import Any

import grpc
import pyarrow as pa
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.rpc import error_details_pb2, status_pb2

from ._errors import (
    BarometerError,
    DataWarning,
    InvalidParameterError,
    InvalidRequestError,
    LimitExceededError,
    TimedOutError,
    UnavailableError,
    error_for,
)

STATUS_TRAILER = "grpc-status-details-bin"
_INVALID_ARGUMENT = 3

_POOL = descriptor_pool.DescriptorPool()
_DESCRIPTORS = resources.files("barometer").joinpath("protocol.binpb").read_bytes()
for _file in descriptor_pb2.FileDescriptorSet.FromString(_DESCRIPTORS).file:
    _POOL.AddSerializedFile(_file.SerializeToString())


def message(name: str, /, **fields: object) -> Any:
    kind = message_factory.GetMessageClass(_POOL.FindMessageTypeByName(f"barometer.v1.{name}"))
    try:
        return kind(**fields)
    except (TypeError, ValueError) as error:
        raise InvalidParameterError(f"an argument has the wrong type or range: {error}") from None


def method(channel: grpc.Channel, service: str, name: str) -> Any:
    """What a generated stub would have for this RPC."""
    described = _POOL.FindServiceByName(f"barometer.v1.{service}").methods_by_name[name]
    shape = "_".join(
        "stream" if streams else "unary"
        for streams in (described.client_streaming, described.server_streaming)
    )
    return getattr(channel, shape)(
        f"/barometer.v1.{service}/{name}",
        request_serializer=message_factory.GetMessageClass(described.input_type).SerializeToString,
        response_deserializer=message_factory.GetMessageClass(described.output_type).FromString,
    )


def encode_table(table: pa.Table) -> dict[str, bytes]:
    """The fields of a `Table`."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return {"arrow_ipc": sink.getvalue().to_pybytes()}


def decode_table(table: Any) -> pa.Table:
    return pa.ipc.open_stream(table.arrow_ipc).read_all()


def decode_warnings(found: Iterable[Any]) -> list[DataWarning]:
    return [data_warning({field.name: value for field, value in each.ListFields()}) for each in found]


def data_warning(fields: dict[str, Any]) -> DataWarning:
    facts = (fields.get(name) for name in ("expression", "needed", "valid", "count"))
    return DataWarning(fields["detail"], fields["code"], *facts)


def status_error(serialized: bytes) -> BarometerError:
    """The exception for a `google.rpc.Status`."""
    status = status_pb2.Status.FromString(serialized)
    info, retry = error_details_pb2.ErrorInfo(), error_details_pb2.RetryInfo()
    for detail in status.details:
        _ = detail.Unpack(info) or detail.Unpack(retry)
    unknown = InvalidRequestError if status.code == _INVALID_ARGUMENT else BarometerError
    error = error_for(info.reason or "INTERNAL", status.message, info.metadata.get("field"), unknown)
    if "span" in info.metadata:
        start, end = info.metadata["span"].split("..")
        error.span = (int(start), int(end))
    if retry.HasField("retry_delay"):
        error.retry_after = retry.retry_delay.ToTimedelta().total_seconds()
    return error


def rpc_error(failure: grpc.RpcError, url: str) -> BarometerError:
    """The exception for a failed call. One without the server's details failed on the way."""
    trailers: Any = failure.trailing_metadata() or ()
    if serialized := dict(trailers).get(STATUS_TRAILER):
        return status_error(serialized)
    match failure.code():
        case grpc.StatusCode.DEADLINE_EXCEEDED:
            return timed_out(url)
        case grpc.StatusCode.RESOURCE_EXHAUSTED | grpc.StatusCode.OUT_OF_RANGE:
            return LimitExceededError(failure.details())
        case _:
            return unreachable(url, failure.details())


def timed_out(url: str) -> TimedOutError:
    return TimedOutError(f"{url} did not answer within the client's timeout")


def unreachable(url: str, cause: object) -> UnavailableError:
    return UnavailableError(f"cannot reach a Barometer server at {url}: {cause}")
