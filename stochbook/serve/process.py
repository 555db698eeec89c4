"""Carrying out an order in a process of its own, within the limits on time and memory."""

import os
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

import psutil

from lib.inputs import InputError
from stochbook.engine import processes
from stochbook.errors import Failure
from stochbook.serve.limits import MB, Limits, Refusal
from stochbook.serve.work import Order, perform

_CURE = "Choose smaller sizes, or use stochbook run, which has no such limit."


def carry_out(order: Order, limits: Limits, stop: threading.Event) -> None:
    """Returns when the work is done. Raises InputError, Failure, or a Refusal at a limit."""
    ours, theirs = Pipe(duplex=False)
    with (
        order.task.unpacked() as folder,
        processes.child(_child, order, folder, theirs) as child,
        ours,
    ):
        theirs.close()
        deadline, family = time.monotonic() + limits.seconds, []
        try:
            while not ours.poll(0.05):
                family = _family(child.pid, whole=order.needs_kernel)
                if stop.is_set():
                    raise Refusal(503, "The run was stopped. Try again.")
                if time.monotonic() > deadline:
                    raise Refusal(503, f"The run took over {limits.seconds:g} seconds. {_CURE}")
                if sum(map(_memory, family)) > limits.memory:
                    raise Refusal(503, f"The run needed over {limits.memory / MB:,g} MB. {_CURE}")
            error = ours.recv()
        except EOFError:
            error = Failure("Its process died.")
        finally:
            for member in family[1:]:
                with suppress(psutil.Error):
                    member.kill()
    if error:
        raise error


def _family(pid: int, whole: bool) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *(process.children(recursive=True) if whole else [])]
    except psutil.Error:
        return []


def _memory(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def _child(order: Order, folder: str, answer: Any) -> None:
    os.chdir(folder)
    tempfile.tempdir = folder  # so that a killed run leaves nothing behind
    if hasattr(os, "nice"):  # the book's pages come first
        os.nice(5)
    try:
        perform(order)
        answer.send(None)
    except InputError as error:
        answer.send(InputError(str(error)))
    except Exception:
        answer.send(Failure(traceback.format_exc()))
