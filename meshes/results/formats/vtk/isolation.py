"""Calling a library that prints its errors, and that crashes on some damaged files."""

import faulthandler
import os
import pickle
import re
import sys
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")


def guarded(read: Callable[[], _Answer]) -> _Answer:
    """Call a function that uses VTK, and raise if VTK complains or crashes.

    Only Linux can safely fork a process for it. Elsewhere a crash ends the program.
    """
    if sys.platform != "linux":
        return _raising_errors(read)
    receiver, sender = os.pipe()
    # Python warns of forking beside other threads, but the child never needs those.
    with warnings.catch_warnings(action="ignore"):
        child = os.fork()
    if child == 0:
        try:
            os.close(receiver)
            _answer(read, sender)
        finally:
            os._exit(0)
    os.close(sender)
    try:
        with os.fdopen(receiver, "rb") as pipe:
            answer: _Answer | Exception = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        raise ValueError("VTK crashed on it") from None
    finally:
        os.waitpid(child, 0)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _answer(read: Callable[[], Any], sender: int) -> None:
    faulthandler.disable()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # HDF5 prints its errors there
    try:
        answer = _raising_errors(read)
    except Exception as error:
        answer = error
    with os.fdopen(sender, "wb") as pipe:
        pickle.dump(answer, pipe, pickle.HIGHEST_PROTOCOL)


def _raising_errors(read: Callable[[], _Answer]) -> _Answer:
    """Raise the errors of VTK, which would print them and hand over whatever it got."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    said, window = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(said)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        return read()
    finally:
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(verbosity)
        # The legacy reader only warns of a file that ends too early.
        if error := re.search(r"ERROR.*\n(?:.*?\): )?(.*)|(Error reading.*)", said.GetOutput()):
            raise ValueError(error[1] or error[2])
