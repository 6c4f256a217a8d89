"""Timing that is fair on a busy machine, and tables of the results."""

import gc
import math
import multiprocessing
import os
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import rejsamp_widgets as rs
from rejsamp_widgets.densities.caches import empty_caches

Clock = Callable[[], float]


def seconds(work: Callable[[], object], clock: Clock = time.thread_time) -> float:
    """By default in processor time, which other programs disturb least."""
    start = clock()
    work()
    return clock() - start


def race(
    *contenders: Callable[[], object], repeats: int = 9, clock: Clock = time.thread_time
) -> list[float]:
    """The best time of each. They take turns, so that a slow spell hits them all."""
    best = [math.inf] * len(contenders)
    for _ in range(repeats):
        best = [min(old, seconds(work, clock)) for old, work in zip(best, contenders, strict=True)]
    return best


def in_a_fork(work: Callable[[], Any], patience: float = 60) -> Any:
    """The result of `work` in a copy of this process, whose caches then go; None if it is late."""
    # Or the collector would touch, and so copy, every page of the parent on the child's time.
    gc.freeze()
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(work()))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(patience) else None
    finally:
        child.kill()
        child.join()


def first_time(work: Callable[[], object], repeats: int = 9) -> float:
    """The best time for work that this process has not done before, and so has not cached."""

    def warmed() -> float:
        warm_up()
        return seconds(work)

    return min(in_a_fork(warmed) for _ in range(repeats))


def warm_up() -> None:
    """Imports are no part of a set-up; nor are the pages that a fork copies on first touch."""
    for proposal in None, "Cauchy(0, 5)":
        rs.sample(f"Logistic(0, {2 + os.getpid() / 1e8})", proposal, n=1)


def forget() -> None:
    """Empty every cache, so that a repeat reads and analyses its formulas afresh."""
    empty_caches()
    gc.collect()


def afresh(work: Callable[[], object], repeats: int = 3) -> float:
    """The best time in this process, with every cache emptied first."""
    times = []
    for _ in range(repeats):
        forget()
        times.append(seconds(work))
    return min(times)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def nanoseconds(time: float, n: int) -> str:
    return f"{1e9 * time / n:.1f}"


def milliseconds(time: float) -> str:
    return f"{1e3 * time:,.0f}" if time >= 0.01 else f"{1e3 * time:.2g}"


def ratio(peer: float, ours: float) -> str:
    return f"**{peer / ours:.1f}x**"


def break_even(extra_set_up: float, saving_per_draw: float) -> str:
    """The n from which we are ahead overall."""
    if saving_per_draw <= 0:
        return "never"
    return f"{max(float(f'{extra_set_up / saving_per_draw:.2g}'), 1):,.0f}"
