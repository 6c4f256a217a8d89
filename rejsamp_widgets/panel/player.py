"""Does a panel's work in the background, so that no callback and no cell waits for it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Protocol

from ..errors import RejsampError
from ..scenes import Picture, beats
from .background import Loop, Steps, Task
from .rivals import rivals_in, rivals_to_try
from .session import Move, Session
from .settings import Attachment, Settings
from .tuner import tuned
from .uploads import upload_of

FRAME_RATE = 30
# A hidden tab queues what it is sent, so Play pauses itself: after three minutes at full rate.
MAX_FRAMES = 5400
_LAGGING_FRAME = 0.25  # seconds between frames while the browser is behind
_MAX_CATCH_UP = 0.5  # seconds of Play made good after a stall
# Seconds of proposals between two looks at what else is wanted: for Step, and during Play.
_LONGEST_STEP, _LONGEST_FRAME = 0.5, 0.05
_FIRST_AT_ONCE, _MAX_AT_ONCE = 32, 200_000  # proposals between two looks at the clock
SLOW_PACE = 3  # proposals a second, up to which Play shows each line of the algorithm in turn
_BEAT = 0.6  # seconds for which Step dwells on a line

Job = Callable[[], Steps | None]
_log = logging.getLogger(__name__)


class Screen(Protocol):
    """What the player draws on. Only the player's task calls these."""

    @property
    def lagging(self) -> bool: ...

    def show_wanted(self) -> None:
        """New settings are about to be applied."""

    def show(self, animating: bool, beat: Picture | None = None) -> None:
        """Draw the session, or a beat of a step. While ``animating``, only the darts change."""


class Player:
    """Applies the latest settings, makes proposals and draws frames. Idle, it has no task.

    Attributes
    ----------
    wanted
        The latest settings. Any that they replaced before their turn came are dropped.
    lock
        Guards ``wanted`` and the queue. It is never held during slow work.
    notice
        A sentence about the last action, such as why Play stopped.
    held
        Whether the pointer is holding a slider or a handle.
    loop
        What the panel's tasks must run on, where the host allows them no thread.
    """

    def __init__(self, session: Session, screen: Screen, loop: Loop | None = None) -> None:
        self.loop = loop
        self.session, self.wanted = session, session.settings
        self.lock = threading.Condition(threading.RLock())
        self.playing = self.closed = self.held = False
        self.notice = ""
        self._screen = screen
        self._jobs: deque[Job] = deque()
        self._task: Task | None = None
        self._busy = self._afresh = False
        self._due = self._last_frame = self._played_to = self._owed = 0.0
        self._frames = self._drops = self._settling = 0
        self._move: Move | None = None
        self._errors_due = 0.0
        self._last_beat: Picture | None = None

    def change(
        self,
        edit: Callable[[Settings], Settings],
        delay: float = 0.0,
        afresh: bool = False,
        move: Move | None = None,
        patience: float = 0.0,
    ) -> None:
        """Want other settings. They wait ``delay`` seconds for more typing to replace them.

        If they are wrong, they wait ``patience`` seconds.
        """
        with self.lock:
            now = time.monotonic()
            self.wanted, self._due, self._errors_due = (
                edit(self.wanted),
                now + delay,
                now + patience,
            )
            self._afresh |= afresh
            self._move, self.notice = move, ""
            self._wake()

    def hold(self, held: bool) -> None:
        """The pointer has taken a slider or a handle; or let it go, which frees the axes."""
        with self.lock:
            self.held = held
            if self._move and not held:
                self.change(replace, move=self._move)

    def step(self, proposals: int) -> None:
        self._submit(lambda: self._throw(proposals))

    def step_slowly(self) -> None:
        """Make one proposal, and show it line by line."""
        self._submit(lambda: self._show_beats(_BEAT, playing=False))

    def reset(self) -> None:
        with self.lock:
            self._drop_jobs()
            self._submit(self.session.reset)

    def tune(self) -> None:
        self._submit(self._tune)

    def contest(self, on: bool) -> None:
        self._submit(self._set_goal if on else lambda: self.session.set_goal(None))

    def add_rival(self) -> None:
        self._submit(self._add_rival)

    def upload(self, field: str, file: Attachment) -> None:
        self._submit(lambda: self._upload(field, file))

    def play(self, on: bool, notice: str = "") -> None:
        with self.lock:
            if on and not self.playing:
                self._played_to, self._owed, self._frames = time.monotonic(), 1.0, 0
            self.playing = on
            self.tell(notice)

    def tell(self, notice: str) -> None:
        with self.lock:
            self._submit(lambda: None)
            self.notice = notice

    def hurry(self) -> None:
        """Look again at what is due, as when the browser has caught up."""
        with self.lock:
            if self._task is not None:
                self._task.wake()

    def settle(self) -> None:
        """Wait until all that was asked for, other than Play, is done."""
        with self.lock:
            self._due = self._errors_due = 0.0
            self._settling += 1
            self.hurry()
        try:
            while task := self._awaited_task():
                task.take_step()
        except KeyboardInterrupt:
            with self.lock:
                self._drop_jobs()
            raise
        finally:
            with self.lock:
                self._settling -= 1

    def _awaited_task(self) -> Task | None:
        """Wait for a task that has a thread. One that has none is handed back, while it is busy."""
        with self.lock:
            while self._task is not None and self.busy:
                if not self._task.threaded:
                    return self._task
                self.lock.wait(0.1)  # in short spells, so that Ctrl-C gets through
        return None

    def close(self) -> None:
        with self.lock:
            self.closed, self.playing = True, False
            self.hurry()

    @property
    def idle(self) -> bool:
        return self._task is None

    @property
    def busy(self) -> bool:
        """Whether anything that was asked for, other than Play, is still to be done."""
        return self._task is not None and (self._busy or bool(self._jobs) or self._changed)

    @property
    def _changed(self) -> bool:
        return self.wanted is not self.session.settings

    def _submit(self, job: Job) -> None:
        with self.lock:
            self._jobs.append(job)
            self.notice = ""
            self._wake()

    def _drop_jobs(self) -> None:
        """And the rest of the one that is running."""
        self._jobs.clear()
        self._drops += 1

    def _wake(self) -> None:
        if self._task is None and not self.closed:
            self._task = Task(self._work(), "rejsamp panel", self.loop)
        else:
            self.hurry()

    def _work(self) -> Steps:
        try:
            while (rest := self._time_to_turn()) is not None:
                if not rest:
                    wanted = self.wanted
                    try:
                        yield from self._take_turn()
                    except Exception as error:
                        self._give_up(wanted, error)
                yield rest
        except KeyboardInterrupt:  # With no thread of its own, the work is what gets interrupted.
            self._task = None
            if self._changed:
                self._give_up(self.wanted, RejsampError("The kernel was interrupted."))
            self._drop_jobs()
            self.play(False)
            raise

    def _time_to_turn(self) -> float | None:
        """The seconds until there is work and its frame is due. None if there is none to come."""
        with self.lock:
            self._busy = False
            self.lock.notify_all()
            if self.closed or not (self._jobs or self.playing or self._changed):
                self._task = None
                return None
            # A loop that the browser turns cannot get ahead of it.
            gap = _LAGGING_FRAME if self._screen.lagging and not self.loop else 1 / FRAME_RATE
            start = self._last_frame + gap
            if not (self._jobs or self.playing):
                start = max(start, self._due)
            now = time.monotonic()
            if now < start:
                return start - now
            # Keep to the beat, unless a whole frame has been missed.
            self._last_frame = start if now - start < gap else now
            self._busy = bool(self._jobs) or self._changed
            return 0.0

    def _take_turn(self) -> Steps:
        with self.lock:
            jobs = len(self._jobs)
            apply = self._changed and (jobs > 0 or time.monotonic() >= self._due)
            wanted, afresh = self.wanted, self._afresh and apply
            if apply:
                self._afresh = False
            self._busy = apply or jobs > 0
            move = self._move and replace(self._move, held=self.held)
            if_right = not jobs and time.monotonic() < self._errors_due
        self._last_beat = None
        if apply:
            self._screen.show_wanted()
            self._apply(wanted, afresh, move, if_right)
        for _ in range(jobs):
            if (yield from self._run_next_job()):
                break
        played = self.playing and (yield from self._play_on())
        if not self.closed and (apply or jobs or played):
            self._screen.show(not (apply or jobs), self._last_beat)

    def _apply(self, wanted: Settings, afresh: bool, move: Move | None, if_right: bool) -> None:
        if not self.session.apply(wanted, afresh, move, if_right):
            with self.lock:
                if self.wanted is wanted:
                    self._due = self._errors_due
        else:
            with self.lock:  # A pair that is run anyway has been given a c.
                self.wanted = self.session.settings if self.wanted is wanted else self.wanted

    def _show_beats(self, seconds: float, playing: bool) -> Steps:
        """The last beat is left for the end of the turn. Anything that is asked for skips to it."""
        before = self.session.picture()
        self.session.advance(1)
        if self.session.scene is None:
            return
        *first, self._last_beat = beats(before, self.session.picture())
        for beat in first:
            if self._is_awaited():
                return
            self._screen.show(playing or beat is not first[0], beat)
            end = time.monotonic() + seconds
            while not self._is_awaited() and (rest := end - time.monotonic()) > 0:
                yield rest

    def _is_awaited(self) -> bool:
        return bool(self._jobs or self._changed or self._settling or self.closed)

    def _run_next_job(self) -> Generator[float, None, bool]:
        """Whether the rest must wait for the next turn."""
        with self.lock:
            if not self._jobs:
                return True
            job, waiting = self._jobs.popleft(), self.wanted
        self._last_beat = None
        yield from job() or ()
        return self.wanted is not waiting

    def _throw(self, proposals: int) -> None:
        drops = self._drops
        rest = proposals - self._advance(proposals, _LONGEST_STEP)
        with self.lock:
            if rest and drops == self._drops:
                self._jobs.appendleft(lambda: self._throw(rest))

    def _advance(self, proposals: int, seconds: float) -> int:
        """Make as many of them as fit in about that time, and say how many."""
        done, end = 0, time.monotonic() + seconds
        while done < proposals and time.monotonic() < end:
            count = min(max(done, _FIRST_AT_ONCE), _MAX_AT_ONCE, proposals - done)
            self.session.advance(count)
            done += count
        return done

    def _play_on(self) -> Generator[float, None, bool]:
        now = time.monotonic()
        pace = self.wanted.pace
        self._owed += min(pace * (now - self._played_to), max(pace * _MAX_CATCH_UP, 1))
        self._played_to = now
        proposals, self._owed = divmod(self._owed, 1)
        if not proposals or self.session.scene is None:
            return False
        if pace <= SLOW_PACE and proposals == 1:
            yield from self._show_beats(1 / (4 * pace), playing=True)
            self._frames += 3
        else:
            self._last_beat = None
            self._advance(int(proposals), _LONGEST_FRAME)  # Play slows down for a costly f.
        self._frames += 1
        if self._frames >= MAX_FRAMES:
            self.play(False, f"Paused after {MAX_FRAMES:,} frames. Press Play to go on.")
        return True

    def _tune(self) -> None:
        attempt = self.session.latest
        if not attempt.tunable:
            return
        self._screen.show_wanted()
        try:
            best = tuned(attempt)
            plots = best.plots()
        except RejsampError as error:
            self.notice = str(error)
            return
        with self.lock:
            if self.wanted is attempt.settings:
                self.change(best.edit, move=Move(holds_axes=False))
                self.session.note_tuning(self.wanted, plots)

    def _set_goal(self) -> None:
        if self.session.latest.tunable:
            self._screen.show_wanted()
            try:
                self.session.set_goal(tuned(self.session.latest).cost)
            except RejsampError as error:
                self.notice = str(error)

    def _add_rival(self) -> None:
        attempt = self.session.latest
        text = self.session.reader.text_of("g", attempt.settings).strip()
        if attempt.scene is None or not text:
            self.notice = "To compare, type two proposals with vs between them."
            return
        self._screen.show_wanted()
        for rival in rivals_to_try(attempt.scene.sampler.target, rivals_in(text) or [text]):
            compared = attempt.settings.with_source("g", f"{text} vs {rival}")
            if self.session.reader.prepare(compared).scene:
                break
        else:
            self.notice = "No other way to draw from this target was found. Type one, after vs."
            return
        with self.lock:
            if self.wanted is attempt.settings:
                self.change(lambda _: compared)

    def _upload(self, field: str, file: Attachment) -> None:
        self._screen.show_wanted()
        text = self.session.reader.text_of(field, self.wanted)
        edit, notice = upload_of(file, field, text, self.session.latest.inputs.get(field))
        with self.lock:
            self.change(edit)
            self.notice = notice

    def _give_up(self, wanted: Settings, error: Exception) -> None:
        """Say what went wrong in the panel, where a traceback from its task would be lost."""
        with self.lock:
            self.playing = False
            self._jobs.clear()
        if self.closed:
            return
        self.session.fail(wanted, reported(error))
        try:
            self._screen.show(animating=False)
        except Exception as again:  # The task must outlive it, or `settle` would never return.
            reported(again)


def reported(error: Exception) -> str:
    """What to tell the user of an error. One that no input explains is logged in full."""
    if isinstance(error, RejsampError):
        return str(error)
    _log.error("A fault in the rejsamp_widgets panel", exc_info=error)
    return (
        f"This is a fault in rejsamp_widgets, not in your input: {type(error).__name__}: {error}. "
        "Its traceback has been logged."
    )
