"""The pixels, the mouse and the keyboard on the X server that the tests are run under."""

import struct
import subprocess
import time
import unittest
from collections.abc import Callable

import numpy as np

# Long enough for a frame to see each step, where the drawing is done in software.
STEP_S = 0.4


def start(test: unittest.TestCase, *command: object, env: dict[str, str] | None = None) -> subprocess.Popen:
    """Runs a program until the test ends."""
    words = [str(word) for word in command]
    process = subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    test.addCleanup(process.wait)
    test.addCleanup(process.kill)
    return process


def wait_for(what: str, holds: Callable[[], object]) -> object:
    """The time only keeps a failure from hanging."""
    deadline = time.monotonic() + 90
    while not (result := holds()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(STEP_S)
    return result


def xdotool(*words: object) -> list[str]:
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True).stdout.split()


def act(*words: object) -> None:
    xdotool(*words)
    time.sleep(STEP_S)


class Window:
    def __init__(self, title: str) -> None:
        self.id = wait_for(title, lambda: xdotool("search", "--onlyvisible", "--name", title))[0]

    def size(self) -> tuple[int, int]:
        width, height = xdotool("getwindowgeometry", self.id)[-1].split("x")
        return int(width), int(height)

    def pixels(self) -> np.ndarray:
        """What the screen shows of the window, in rows of blue, green and red."""
        dump = subprocess.run(["xwd", "-silent", "-nobdrs", "-id", self.id], capture_output=True, check=True).stdout
        # The header's fifth and sixth numbers, and its thirteenth. The rows come last.
        width, height, row_bytes = struct.unpack_from(">16x2I24xI", dump)
        rows = np.frombuffer(dump[-height * row_bytes :], np.uint8).reshape(height, row_bytes)
        return rows[:, : row_bytes // width * width].reshape(height, width, -1)[..., :3]

    def click(self, place: tuple[int, int]) -> None:
        act("mousemove", "--window", self.id, *place)
        act("click", 1)

    def drag(self, place: tuple[int, int], by: tuple[int, int]) -> None:
        act("mousemove", "--window", self.id, *place)
        act("mousedown", 1)
        for _ in range(4):
            act("mousemove_relative", "--", by[0] // 4, by[1] // 4)
        act("mouseup", 1)
