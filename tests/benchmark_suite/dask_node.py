"""A Dask scheduler, or given its address a worker, confined to loopback. It prints its address."""

import asyncio
import multiprocessing
import sys

from distributed import Scheduler, Worker

LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def confine(event, arguments):
    address = arguments[1] if event in ("socket.connect", "socket.bind") else None
    if isinstance(address, tuple) and address[0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {address} would leave loopback")


async def serve(*scheduler):
    node = (
        Worker(*scheduler, nthreads=1, **LOOPBACK) if scheduler else Scheduler(port=0, **LOOPBACK)
    )
    async with node:
        print(node.address, flush=True)
        await asyncio.wait_for(node.finished(), timeout=300)


if __name__ == "__main__":
    sys.addaudithook(confine)
    multiprocessing.current_process().daemon = True  # As under `dask worker`.
    asyncio.run(serve(*sys.argv[1:]))
