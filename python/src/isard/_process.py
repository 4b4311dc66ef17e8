"""Runs the program, and sees that it does not outlive the call."""

import ctypes
import errno
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable

from ._errors import IsardError
from ._messages import Messages

PR_SET_PDEATHSIG = 1


def run(launcher: list[str], words: list[str], messages: Messages) -> bytes:
    """Returns the standard output. That goes to a file, so that only one pipe needs reading."""
    with tempfile.TemporaryFile() as output:
        try:
            # mpirun takes a second SIGINT as an order to kill, so the terminal's must not reach it beside ours.
            process = subprocess.Popen(launcher + words, stdin=subprocess.DEVNULL, stdout=output,
                                       stderr=subprocess.PIPE, preexec_fn=_end_with_parent(),
                                       start_new_session=bool(launcher))
        except OSError as error:
            advice = " For many times, give from_, until and every." if error.errno == errno.E2BIG else ""
            raise IsardError(f"{(launcher + words)[0]} cannot be started: {error.strerror}.{advice}") from None
        with process:
            try:
                _follow(process, messages)
            except BaseException:
                # Such as SystemExit from a signal's handler. A fit saves itself, if its pipe does not fill.
                process.terminate()
                process.communicate()
                raise
            finally:
                messages.progress.clear()
        if process.returncode != 0:
            raise messages.error(process.returncode)
        output.seek(0)
        return output.read()


def _follow(process: "subprocess.Popen[bytes]", messages: Messages) -> None:
    assert process.stderr is not None
    interrupts = 0
    while True:
        try:
            if interrupts:
                # Ctrl-C may have reached the program too. It takes two signals within a second as one.
                process.send_signal(signal.SIGINT)
            if interrupts == 1:
                messages.say("Stopping. A fit first saves its work; interrupt again to end it at once.")
            for line in process.stderr:
                messages.take(line.decode(errors="replace"))
            process.wait()
            break
        except KeyboardInterrupt:
            interrupts += 1
    if interrupts:
        raise KeyboardInterrupt(messages.error_text())


def _end_with_parent() -> Callable[[], None] | None:
    """Has Linux send SIGTERM to the child if Python dies, even by SIGKILL."""
    if sys.platform != "linux":
        return None
    # Looked up before the fork, after which another thread may hold the loader's lock.
    prctl = ctypes.CDLL(None).prctl
    stop = ctypes.c_ulong(signal.SIGTERM)
    parent = os.getpid()

    def in_child() -> None:
        prctl(PR_SET_PDEATHSIG, stop)
        if os.getppid() != parent:
            os._exit(1)

    return in_child
