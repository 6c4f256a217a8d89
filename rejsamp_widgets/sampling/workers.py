"""Making a sampler's blocks here, on threads or on any Executor, and handing them back in order."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import lru_cache, partial
from itertools import chain, count, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import RejsampError, warn
from .blocks import Batch, Batches, Blocks, Reserve
from .checks import whole_number
from .output import Output

Workers: TypeAlias = int | Executor | None
# From a block's generator and size, and an array in which the draws may be made.
MakeBatch: TypeAlias = Callable[[np.random.Generator, int, NDArray | None], Batch]
# The same, for a method that can tell the number of its draws before it makes them.
MakeInPlace: TypeAlias = Callable[[np.random.Generator, int, Reserve], Batch]

MAX_THREADS = 256

# Proposals in one task: enough to outweigh the cost of handing it over.
_THREAD_TASK = 2**17
_REMOTE_TASK = 2**20


def check_workers(workers: object) -> Workers:
    if workers is None or isinstance(workers, Executor):
        return workers
    try:
        return min(whole_number("workers", workers, least=1), MAX_THREADS)
    except RejsampError:
        raise RejsampError(
            "workers must be a number of threads, 1 or more, or a concurrent.futures.Executor "
            f"(from Dask, client.get_executor()), not {workers!r}."
        ) from None


def share_out(
    make: MakeBatch,
    blocks: Blocks,
    wanted: int,
    workers: Workers,
    output: Output | None,
    in_place: MakeInPlace | None = None,
) -> Batches:
    """Every block in order, without end. Workers make those that ``wanted`` draws should need."""
    made = 0

    def make_here(index: int) -> Batch:
        size = blocks.size(index)
        places = output.places(output.filled, size) if output else None
        return make(blocks.generator(index), size, places)

    if isinstance(workers, Executor):
        local = isinstance(workers, ThreadPoolExecutor)
        send = partial(_send, workers, make if local else _pickled_once(make), blocks)
        task = _THREAD_TASK if local else _REMOTE_TASK
        made = yield from _from_pool(make_here, send, blocks, wanted, _size_of(workers), task)
    elif workers and workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            send = partial(_send, pool, make, blocks)
            if in_place and output and blocks.largest >= _THREAD_TASK:
                send = partial(_Queue(in_place, blocks, output).send, pool)
            made = yield from _from_pool(make_here, send, blocks, wanted, workers, _THREAD_TASK)
    yield from map(make_here, count(made))


def _from_pool(
    make_here: Callable[[int], Batch],
    send: Callable[[range], Future[list[Batch]]],
    blocks: Blocks,
    wanted: int,
    pool_size: int,
    task_size: int,
) -> Generator[Batch, None, int]:
    """Yield blocks in order. If the pool fails or is not needed, return the index of the next."""
    made = proposed = accepted = 0
    # The small blocks are not worth sending, and they measure the acceptance rate.
    while proposed < blocks.largest:
        batch = make_here(made)
        made += 1
        proposed += len(batch.accepted)
        accepted += len(batch.draws)
        yield batch

    per_task = max(task_size // blocks.largest, 1)
    if (wanted - accepted) * proposed <= accepted * blocks.largest:
        return made  # One more block cannot be shared.
    tasks: deque[Future[list[Batch]]] = deque()
    sent = made
    try:
        while True:
            needed = (wanted - accepted) * proposed / max(accepted, 1) / blocks.largest
            try:
                while not tasks or (len(tasks) <= pool_size + 1 and sent - made < needed):
                    tasks.append(send(range(sent, sent + per_task)))
                    sent += per_task
                batches = tasks.popleft().result()
            except Exception as error:
                _warn_of_failure(error)
                return made
            for batch in batches:
                made += 1
                proposed += len(batch.accepted)
                accepted += len(batch.draws)
                yield batch
    finally:
        # From the last, as a task may wait for the one before it.
        for task in reversed(tasks):
            task.cancel()


def in_order(
    tasks: Iterator[Callable[[], Floats]], workers: Workers
) -> Generator[Floats, None, None]:
    """Only a few tasks are under way at a time. If the workers fail, the rest is done here."""
    if isinstance(workers, int) and workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            yield from in_order(tasks, pool)
        return
    waiting: deque[Callable[[], Floats]] = deque()
    sent: deque[Future[Floats]] = deque()
    ahead = 2 * _size_of(workers)
    try:
        while isinstance(workers, Executor):
            waiting.extend(islice(tasks, ahead - len(waiting)))
            if not waiting:
                return
            try:
                sent.extend(map(workers.submit, list(waiting)[len(sent) :]))
                draws = sent.popleft().result()
            except Exception as error:
                _warn_of_failure(error)
                break
            waiting.popleft()
            yield draws
    finally:
        for future in sent:
            future.cancel()
    yield from (task() for task in chain(waiting, tasks))


def _size_of(pool: Workers) -> int:
    """An Executor need not tell its size, and a cluster may be larger than this machine."""
    return getattr(pool, "_max_workers", None) or 4 * (os.cpu_count() or 1)


def _warn_of_failure(error: Exception) -> None:
    """A fault of the sampler's own will come up again, and be raised, in this thread."""
    warn(
        f"The workers failed ({type(error).__name__}: {error}). The rest is drawn in this "
        "process, and the draws are the same."
    )


class _Queue:
    """Lets threads make draws straight into the output. Each block starts where the last ends."""

    def __init__(self, make: MakeInPlace, blocks: Blocks, output: Output) -> None:
        self._make, self._blocks, self._output = make, blocks, output
        self._end: Future[int] | None = None

    def send(self, pool: ThreadPoolExecutor, indices: range) -> Future[list[Batch]]:
        if self._end is None:
            self._end = Future()
            self._end.set_result(self._output.filled)
        (index,), start, self._end = indices, self._end, Future()
        return pool.submit(self._make_block, index, start, self._end)

    def _make_block(self, index: int, start: Future[int], end: Future[int]) -> list[Batch]:
        def reserve(count: int) -> NDArray | None:
            end.set_result(start.result() + count)
            return self._output.places(start.result(), count)

        try:
            return [self._make(self._blocks.generator(index), self._blocks.size(index), reserve)]
        finally:
            end.cancel()  # If this block failed, the next must not wait for it.


def _send(pool: Executor, make: MakeBatch, blocks: Blocks, indices: range) -> Future[list[Batch]]:
    return pool.submit(_make_all, make, blocks, indices)


def _make_all(make: MakeBatch, blocks: Blocks, indices: range) -> list[Batch]:
    return [make(blocks.generator(index), blocks.size(index), None) for index in indices]


def _pickled_once(make: MakeBatch) -> MakeBatch:
    """The same function, for which a process unpickles and compiles the sampler only once."""
    try:
        return partial(_call_pickled, pickle.dumps(make))
    except (pickle.PicklingError, AttributeError, TypeError):
        # The target is a lambda, say. Dask and loky can send one all the same.
        return make


_unpickle = lru_cache(maxsize=4)(pickle.loads)


def _call_pickled(make: bytes, rng: np.random.Generator, size: int, out: NDArray | None) -> Batch:
    return _unpickle(make)(rng, size, out)
