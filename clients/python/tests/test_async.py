"""The asyncio client: the same calls, and what cancelling does."""

import asyncio
import inspect
import subprocess
import sys
import threading

import barometer
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from servers import PATIENCE, ROOT, wait_until


@pytest.mark.parametrize("name", ["Client", "Stream", "Subscription"])
def test_it_has_what_the_blocking_class_has(name):
    def methods(kind):
        found = inspect.getmembers(kind, inspect.isfunction)
        return {name: list(inspect.signature(each).parameters) for name, each in found if name[0] != "_"}

    assert methods(getattr(barometer, f"Async{name}")) == methods(getattr(barometer, name))


def test_calls(server, feed, prices):
    async def main():
        async with barometer.AsyncClient(server.url) as client:
            frame, sweep, published = await asyncio.gather(
                client.compute(prices, "mom(1)", tail=5),
                client.sweep(prices, "mom", {"period": [2]}),
                client.publish(feed, prices),
            )
            assert frame["mom(1)"].equals(prices.Close.diff()[-5:])
            assert sweep.by_bar()[2].equals(prices.Close.diff(2))
            assert published.rows == len(prices) and feed in [each.name for each in await client.feeds()]
            await client.delete_feed(feed)
            assert feed not in [each.name for each in await client.feeds()]
            with pytest.raises(barometer.UnknownIndicatorError):
                await client.stream("emma(3)")

    asyncio.run(main())


def test_cancelling_a_sweep_stops_it_on_every_replica(start_server):
    servers = [start_server("--threads", "1") for _ in range(2)]

    async def main():
        client = barometer.AsyncClient([each.url for each in servers])
        grid = {"period": range(1, 40_000)}
        task = asyncio.create_task(client.sweep(np.arange(200_000.0), "sma", grid, summary="mean"))
        await asyncio.to_thread(
            wait_until, lambda: all(each.metric("barometer_sweeps_open") for each in servers)
        )
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task

    asyncio.run(main())
    wait_until(lambda: not any(each.metric("barometer_sweeps_open") for each in servers))
    assert [each.metric("barometer_bars_total", "sweep") <= 200_000 for each in servers] == [True, True]


def test_a_stream_keeps_its_order_through_a_crash(start_server):
    server, close = start_server(), np.arange(40.0) ** 2

    async def main():
        async with barometer.AsyncClient(server.url, retry_for=120).stream("mom(1)") as stream:
            assert stream.outputs == ("mom(1)",)
            before = await asyncio.gather(*(stream.bars([value]) for value in close[:20]))
            server.stop()
            after = asyncio.gather(*(stream.bars([value]) for value in close[20:]))
            await asyncio.to_thread(start_server, address=server.address)
            return before + await after

    assert_array_equal(np.ravel(asyncio.run(main())), np.diff(close, prepend=np.nan))


def test_a_subscription_resumes_and_a_timeout_loses_nothing(start_server, nats, prices):
    servers = [start_server("--nats", nats) for _ in range(2)]

    async def main():
        client, frames = barometer.AsyncClient([each.url for each in servers], retry_for=120), []
        async with client.subscribe("bars", "mom(1)", into=pd.DataFrame) as values:
            start = values.position
            with pytest.raises(asyncio.TimeoutError):
                await asyncio.wait_for(anext(values), 0.05)
            await client.publish("bars", prices[:60])
            await asyncio.sleep(0.1)
            assert values.position == start
            frames.append(await anext(values))
            assert values.position != start
            servers[0].stop()
            await client.publish("bars", prices[60:])
            async for frame in values:
                return pd.concat([*frames, frame])

    assert_array_equal(asyncio.run(main())["mom(1)"], prices.Close.diff())


def test_two_tasks_that_wait_together_get_a_table_each(server, feed):
    async def main():
        client = barometer.AsyncClient(server.url)
        async with client.subscribe(feed, "sma(1)") as values:
            waits = asyncio.gather(anext(values), anext(values))
            for close in (1, 2):
                await client.publish(feed, [close])
            return [table["sma(1)"].tolist() for table in await waits]

    assert asyncio.run(main()) == [[1], [2]]


def test_many_idle_subscriptions_block_nothing_and_leave_no_thread(server, feed):
    async def main():
        client = barometer.AsyncClient(server.url)
        subscriptions = [await client.subscribe(feed, "sma") for _ in range(50)]
        waits = [asyncio.ensure_future(anext(each, None)) for each in subscriptions]
        assert (await client.compute([1, 4], "mom(1)"))[-1] == 3
        await asyncio.gather(*(each.close() for each in subscriptions))
        assert await asyncio.gather(*waits) == [None] * 50

    asyncio.run(main())
    wait_until(lambda: not [thread for thread in threading.enumerate() if thread.name == "barometer"])


def test_what_is_left_open_does_not_keep_the_interpreter(server, feed):
    script = f"""
import asyncio, barometer
stream = barometer.Client({server.url!r}).stream("sma")
async def main():
    values = await barometer.AsyncClient({server.url!r}).subscribe({feed!r}, "sma")
    await asyncio.wait([asyncio.ensure_future(anext(values))], timeout=0.05)
asyncio.run(main())
"""
    subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "clients/python/src", timeout=PATIENCE, check=True
    )
