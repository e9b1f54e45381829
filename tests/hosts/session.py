"""An Ardour session with the VST3 on a track or a bus, in a home of its own."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from dataclasses import asdict, dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile

from sounds import BUNDLE, RATE

TICKS_PER_SAMPLE = 282_240_000 // RATE
SCRIPTS = Path(__file__).with_name("ardour")
# Ardour 7.3's export command aborts now and then as it frees its own buffers, also with no plugin.
DAMAGED_HEAP = re.compile(r"(free|munmap_chunk|malloc\w*)\(\): |double free|corrupted (size|double-linked)")
EXPORT_TRIES = 12
# It also hangs now and then. A bounce takes a few seconds, so this only ends a hang.
EXPORT_TIMEOUT_S = 60


@dataclass(frozen=True)
class Setup:
    """Where the plugin is inserted, and how it is set. The track has as many channels as its sound."""

    is_strict: bool = False
    is_bus: bool = False
    # The channels that the track has when the plugin is inserted, if they are changed after that.
    first_channels: int | None = None
    # More than one is Pin Connections' manual configuration.
    instances: int = 1
    # Parameters by name: a number's travel or a choice's index, and the points of automation, each with its sample.
    values: dict[str, float] = field(default_factory=dict)
    lanes: dict[str, list[tuple[int, float]]] = field(default_factory=dict)


PLAIN = Setup()


def lua(value: object) -> str:
    match value:
        case dict():
            return "{" + ", ".join(f"[{lua(key)}] = {lua(item)}" for key, item in value.items()) + "}"
        case list() | tuple():
            return "{" + ", ".join(map(lua, value)) + "}"
        case None:
            return "nil"
        case _:
            return json.dumps(value)


def add_sounds(session: Path, sounds: dict[str, np.ndarray]) -> None:
    """Puts each sound on the track of that name, and the session's range around them. Lua cannot import one."""
    tree, ids = ElementTree.parse(session / "song.ardour"), map(str, itertools.count(900_000))
    ticks = max(sound.shape[1] for sound in sounds.values()) * TICKS_PER_SAMPLE
    for track, sound in sounds.items():
        region = {"id": next(ids), "name": track, "type": "audio", "start": "a0", "length": f"a{ticks}@a0"}
        region["channels"] = str(len(sound))
        for channel, samples in enumerate(sound):
            name, source = f"{track}-{channel}.wav", next(ids)
            soundfile.write(session / "interchange/song/audiofiles" / name, samples, RATE, "FLOAT")
            ElementTree.SubElement(
                tree.find("Sources"), "Source", name=name, id=source, type="audio", flags="", channel="0"
            )
            region |= {f"source-{channel}": source, f"master-source-{channel}": source}
        playlist = tree.find(f"Routes/Route[@name='{track}']").get("audio-playlist")
        ElementTree.SubElement(tree.find(f"Playlists/Playlist[@id='{playlist}']"), "Region", region)
    whole = {"id": next(ids), "name": "session", "start": "a0", "end": f"a{ticks}", "flags": "IsSessionRange"}
    ElementTree.SubElement(tree.find("Locations"), "Location", whole, locked="0")
    tree.write(session / "song.ardour")


@unittest.skipUnless(sys.platform == "linux", "the scripts are those of Debian's package")
class SessionTest(unittest.TestCase):
    def setUp(self) -> None:
        self.name = max(Path("/usr/bin").glob("ardour*-lua")).name.removesuffix("-lua")
        # A home of its own keeps Ardour away from the user's settings and plugins.
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.session = self.home / "song"
        self.environment = {"HOME": str(self.home), "PATH": os.defpath, "LD_LIBRARY_PATH": f"/usr/lib/{self.name}"}
        bundle = shutil.copytree(BUNDLE, self.home / ".vst3" / BUNDLE.name)
        # Ardour trusts a scan only if it is newer than the plugin.
        for path in [bundle, *bundle.rglob("*")]:
            os.utime(path, (1e9, 1e9))
        self.call(f"/usr/lib/{self.name}/ardour-vst3-scanner", "-f", bundle)

    def call(self, *command: object, timeout_s: int = 300) -> None:
        words = [str(word) for word in command]
        done = subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=timeout_s)
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout}{done.stderr}")

    def create(self, script: str, sound: np.ndarray, setup: Setup = PLAIN, sidechain: np.ndarray | None = None) -> None:
        """Makes a new session, lets a script save it, and puts the sounds on its tracks."""
        shutil.rmtree(self.session, ignore_errors=True)
        facts = {
            "folder": str(self.session),
            "rate": RATE,
            "channels": len(sound),
            "has_sidechain": sidechain is not None,
        }
        steps = [f"dofile({lua(str(SCRIPTS / name))})" for name in ("track.lua", script)]
        program = self.home / "create.lua"
        program.write_text("\n".join([f"setup = {lua(asdict(setup) | facts)}", *steps]))
        self.call(f"{self.name}-lua", program)
        sounds = {"Clip" if setup.is_bus else "Voice": sound}
        add_sounds(self.session, sounds if sidechain is None else sounds | {"Side": sidechain})

    def export(self) -> np.ndarray:
        """A bounce that two exports agree on, to the bit.

        Now and then an export has a stray word every 2,048 frames, even with the master's gain at zero.
        """
        bounces: list[np.ndarray] = []
        for _ in range(EXPORT_TRIES):
            if (bounce := self.try_export()) is not None:
                if any(np.array_equal(bounce, earlier) for earlier in bounces):
                    return bounce
                bounces.append(bounce)
                # Stray words are rare, so more bounces than this that differ are the plugin's fault.
                self.assertLessEqual(len(bounces), 2, "every bounce differs from the others")
        self.fail("Ardour's export keeps failing")

    def try_export(self) -> np.ndarray | None:
        """None if Ardour has failed by itself."""
        file = self.home / "bounce.wav"
        file.unlink(missing_ok=True)
        command = (f"{self.name}-export", "-b", "float", "-s", RATE, "-o", file, self.session, "song")
        try:
            self.call(*command, timeout_s=EXPORT_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            return None
        except AssertionError as error:
            if DAMAGED_HEAP.search(str(error)):
                return None
            raise
        return soundfile.read(file)[0].T
