"""What the tests of streams and feeds share: made-up bars, stock clients, and a broker."""

import asyncio
import base64
import http.client
import json
import math
import queue
import random
import socket
import subprocess
import threading
import time
from contextlib import closing
from urllib.parse import urlencode

import grpc
import pyarrow as pa
from websockets.asyncio.client import connect

# It only matters when a test is about to fail.
PATIENCE = 60
START = 1_700_000_040


def eventually(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def made_up_bars(count, symbols=("A",)):
    """Records, a minute apart for each symbol."""
    rng, bars = random.Random(count), []
    for row in range(count):
        close = 100 + rng.uniform(-5, 5)
        keys = {"symbol": symbols[row % len(symbols)], "time": START + 60 * (row // len(symbols))}
        prices = {"high": close + rng.random(), "low": close - rng.random(), "close": close}
        bars.append({**keys, **prices, "volume": rng.uniform(1, 9)})
    return bars


def call(server, method, path, body=None, headers=None):
    """The status and the JSON of a reply."""
    with closing(http.client.HTTPConnection(server.address, timeout=PATIENCE)) as connection:
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
        reply = connection.getresponse()
        return reply.status, json.loads(reply.read() or "null")


def compute(server, bars, indicators, **options):
    status, reply = call(
        server, "POST", "/v1/compute", {"data": bars, "indicators": indicators, "options": options}
    )
    assert status == 200, reply
    return reply["columns"]


def metric(server, name):
    with closing(http.client.HTTPConnection(server.address, timeout=PATIENCE)) as connection:
        connection.request("GET", "/metrics")
        lines = connection.getresponse().read().decode().splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(name))


def joined(tables):
    columns = {}
    for table in tables:
        for name, values in table.items():
            columns.setdefault(name, []).extend(values)
    return columns


def results(columns):
    """Without the columns whose spelling depends on the protocol."""
    return {name: values for name, values in columns.items() if name not in ("time", "closed")}


def to_proto(table, form):
    columns = table if isinstance(table, dict) else {name: [row[name] for row in table] for name in table[0]}
    if form == "arrow":
        sink, arrow = pa.BufferOutputStream(), pa.table(columns)
        with pa.ipc.new_stream(sink, arrow.schema) as writer:
            writer.write_table(arrow)
        return {"arrow_ipc": sink.getvalue().to_pybytes()}
    fields = {str: "strings", bool: "booleans", int: "integers"}
    plain = [
        {"name": name, fields.get(type(cells[0]), "values"): [math.nan if c is None else c for c in cells]}
        for name, cells in columns.items()
    ]
    return {"columns": {"columns": plain}}


def from_proto(values):
    """A `Values` message as its JSON would be."""
    if values.data.HasField("arrow_ipc"):
        columns = pa.ipc.open_stream(values.data.arrow_ipc).read_all().to_pydict()
    else:
        columns = {
            c.name: [*c.strings, *c.booleans, *c.integers, *(None if math.isnan(v) else v for v in c.values)]
            for c in values.data.columns.columns
        }
    warnings = [{"code": warning.code, "count": warning.count} for warning in values.meta.warnings]
    return {"columns": columns, "meta": {"warnings": warnings}}


class Stream:
    def ask(self, message):
        self.send(message)
        return self.receive()

    def open(self, *indicators, **fields):
        answer = self.ask({"open": {"indicators": indicators, **fields}})
        assert "opened" in answer, answer
        return answer["opened"]

    def columns(self, **message):
        answer = self.ask(message)
        assert "values" in answer, answer
        return answer["values"]["columns"]

    def snapshot(self):
        return self.ask({"snapshot": {}})["snapshot"]["state"]


class WebSocketStream(Stream):
    """On the asyncio client, because the threaded one cannot read while a send is held up."""

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()

    def __init__(self, address):
        async def connected():
            return await connect(
                f"ws://{address}/v1/stream", max_size=None, ping_interval=None, close_timeout=1
            )

        self.socket = self.run(connected())

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(PATIENCE)

    def send(self, message):
        self.run(self.socket.send(message if isinstance(message, str | bytes) else json.dumps(message)))

    def receive(self):
        return json.loads(self.run(self.socket.recv()))

    def close(self):
        self.run(self.socket.close())


class GrpcStream(Stream):
    """Speaks in the WebSocket's JSON, so that one test serves both."""

    def __init__(self, address, pb, form):
        self.pb, self.form, self.requests = pb, form, queue.Queue(maxsize=1)
        options = [("grpc.http2.bdp_probe", 0), ("grpc.use_local_subchannel_pool", 1)]
        self.channel = grpc.insecure_channel(address, options)
        stub = pb.IndicatorServiceStub(self.channel)
        self.responses = stub.Stream(iter(self.requests.get, None), timeout=2 * PATIENCE)

    def send(self, message):
        fields = {k: to_proto(v, self.form) if k in ("bars", "ticks") else v for k, v in message.items()}
        if "state" in fields.get("open", {}):
            fields["open"] = {**fields["open"], "state": base64.b64decode(fields["open"]["state"])}
        self.requests.put(self.pb.StreamRequest(**fields), timeout=PATIENCE)

    def receive(self):
        response = next(self.responses)
        kind = response.WhichOneof("message")
        message = getattr(response, kind)
        if kind == "values":
            assert message.data.HasField("arrow_ipc") == (self.form == "arrow")
            return {kind: from_proto(message)}
        if kind == "snapshot":
            return {kind: {"state": base64.b64encode(message.state).decode()}}
        return {kind: {field.name: getattr(message, field.name) for field in message.DESCRIPTOR.fields}}

    def close(self):
        self.channel.close()
        if self.requests.empty():
            self.requests.put(None)


class Refused(Exception):
    """A subscription's problem, whether it came as the reply or as an event."""

    def __init__(self, problem):
        super().__init__(f"{problem['code']}: {problem['detail']}")
        self.code = problem["code"]


class Subscriber:
    """Reads server-sent events, and keeps the last id as a browser would."""

    def __init__(self, server, feed, last_id=None, **query):
        self.position = last_id
        self.warnings = []
        self.connection = http.client.HTTPConnection(server.address, timeout=PATIENCE)
        path = f"/v1/feeds/{feed}/values?{urlencode(query, doseq=True)}"
        self.connection.request("GET", path, headers={"Last-Event-ID": last_id} if last_id else {})
        self.reply = self.connection.getresponse()
        if self.reply.status != 200:
            with closing(self):
                raise Refused(json.load(self.reply))
        assert self.reply.getheader("content-type") == "text/event-stream"
        assert self.event() is None

    def event(self):
        """The columns of the next event, if it has any."""
        fields = {}
        while (line := self.reply.readline().decode()) != "\n":
            if not line.endswith("\n"):
                raise ConnectionError("the events broke off")
            name, _, value = line.rstrip("\n").partition(": ")
            fields[name] = value
        if fields.get("event") == "error":
            raise Refused(json.loads(fields["data"])["error"])
        self.position = fields.get("id", self.position)
        if "data" not in fields:
            return None
        values = json.loads(fields["data"])["values"]
        self.warnings += [warning["code"] for warning in values["meta"]["warnings"]]
        return values["columns"]

    def events(self):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            if (columns := self.event()) is not None:
                yield columns
        raise AssertionError("gave up waiting for events")

    def rows(self, count):
        """The next events, which must add up to just so many rows."""
        tables, events = [], self.events()
        while count > 0:
            tables.append(next(events))
            count -= len(tables[-1]["closed"])
        assert count == 0
        return joined(tables)

    def close(self):
        self.reply.close()
        self.connection.close()


def publish(server, feed, **body):
    status, reply = call(server, "POST", f"/v1/feeds/{feed}", body)
    assert status == 200, reply
    return reply


class Broker:
    """A real nats-server, which keeps its port and its files when it is started again."""

    def __init__(self, folder, *flags):
        self.folder, self.flags, self.port = folder, flags, -1
        self.start()

    def start(self):
        command = ["nats-server", "--jetstream", "--addr", "127.0.0.1", "--port", str(self.port), *self.flags]
        command += ["--store_dir", self.folder, "--ports_file_dir", self.folder]
        self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        ports = self.folder / f"nats-server_{self.process.pid}.ports"
        eventually(lambda: self.process.poll() is not None or ports.exists() and ports.stat().st_size > 0)
        self.url = json.loads(ports.read_text())["nats"][0]
        self.port = int(self.url.rsplit(":", 1)[1])
        socket.create_connection(("127.0.0.1", self.port)).close()

    def close(self):
        self.process.kill()
        self.process.wait()
