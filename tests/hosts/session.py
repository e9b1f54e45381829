"""An Ardour session with the VST3 on a track, in a home of its own."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile

from sounds import BUNDLE, RATE

TICKS_PER_SAMPLE = 282_240_000 // RATE
SCRIPTS = Path(__file__).with_name("ardour")
# Ardour 7.3's export command aborts now and then as it frees its own buffers, also with no plugin.
DAMAGED_HEAP = re.compile(r"(free|munmap_chunk|malloc\w*)\(\): |double free|corrupted (size|double-linked)")
EXPORT_TRIES = 6


def add_sound(session: Path, sound: np.ndarray) -> None:
    """Puts a sound on the track, and the session's range around it. Ardour's Lua cannot import one."""
    tree = ElementTree.parse(session / "song.ardour")
    ticks = sound.shape[1] * TICKS_PER_SAMPLE
    region = {"id": "900010", "name": "sound", "type": "audio", "start": "a0", "length": f"a{ticks}@a0"}
    region["channels"] = str(len(sound))
    for channel, samples in enumerate(sound):
        name, source = f"sound-{channel}.wav", str(900_000 + channel)
        soundfile.write(session / "interchange/song/audiofiles" / name, samples, RATE, "FLOAT")
        ElementTree.SubElement(
            tree.find("Sources"), "Source", name=name, id=source, type="audio", flags="", channel="0"
        )
        region |= {f"source-{channel}": source, f"master-source-{channel}": source}
    ElementTree.SubElement(tree.find("Playlists/Playlist"), "Region", region)
    whole = {"id": "900020", "name": "session", "start": "a0", "end": f"a{ticks}", "flags": "IsSessionRange"}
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

    def call(self, *command: object) -> None:
        words = [str(word) for word in command]
        done = subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=300)
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout}{done.stderr}")

    def create(self, script: str, sound: np.ndarray, *arguments: object) -> None:
        """Lets a script save the session, and puts a sound on its track."""
        self.call(f"{self.name}-lua", SCRIPTS / script, self.session, RATE, SCRIPTS / "track.lua", *arguments)
        add_sound(self.session, sound)

    def export(self) -> np.ndarray:
        bounce = self.home / "bounce.wav"
        command = (f"{self.name}-export", "-b", "float", "-s", RATE, "-o", bounce, self.session, "song")
        for tries_left in reversed(range(EXPORT_TRIES)):
            bounce.unlink(missing_ok=True)
            try:
                self.call(*command)
                break
            except AssertionError as error:
                if not (tries_left and DAMAGED_HEAP.search(str(error))):
                    raise
        return soundfile.read(bounce)[0].T
