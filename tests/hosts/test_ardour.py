"""The VST3 in Ardour, without a display: insert, automate, save, reopen and bounce."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile

from sounds import BUNDLE, RATE, cents_off, error_db, pitch_travel, tone

TICKS_PER_SAMPLE = 282_240_000 // RATE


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
class Ardour(unittest.TestCase):
    def setUp(self) -> None:
        self.name = max(Path("/usr/bin").glob("ardour*-lua")).name.removesuffix("-lua")
        # A home of its own keeps Ardour away from the user's settings and plugins.
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        bundle = shutil.copytree(BUNDLE, self.home / ".vst3" / BUNDLE.name)
        # Ardour trusts a scan only if it is newer than the plugin.
        for path in [bundle, *bundle.rglob("*")]:
            os.utime(path, (1e9, 1e9))
        self.call(f"/usr/lib/{self.name}/ardour-vst3-scanner", "-f", bundle)

    def call(self, *command: object) -> None:
        environment = {"HOME": str(self.home), "PATH": os.defpath, "LD_LIBRARY_PATH": f"/usr/lib/{self.name}"}
        words = [str(word) for word in command]
        done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=300)
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout}{done.stderr}")

    def bounce(self, script: str, sound: np.ndarray, *arguments: object) -> np.ndarray:
        """Lets a script save a session, puts a sound on its track, and exports it in another process."""
        session, bounce, scripts = self.home / "song", self.home / "bounce.wav", Path(__file__).with_name("ardour")
        self.call(f"{self.name}-lua", scripts / script, session, RATE, scripts / "track.lua", *arguments)
        add_sound(session, sound)
        self.call(f"{self.name}-export", "-b", "float", "-s", RATE, "-o", bounce, session, "song")
        return soundfile.read(bounce)[0].T

    def test_a_reopened_session_bounces_its_frozen_note(self) -> None:
        output = self.bounce("frozen.lua", np.zeros((2, 3 * RATE)))
        self.assertLess(cents_off(output, 440), 2)
        # The input's peaks lie at -18 dBFS.
        for second in np.split(output, 3, axis=1):
            self.assertAlmostEqual(20 * np.log10(second.std() * np.sqrt(2)), -18, delta=1)

    def test_a_reopened_session_bounces_in_time_with_the_automated_pitch(self) -> None:
        sound, step, gain_db = tone(200, 4), 2 * RATE, -18
        output = self.bounce("automated.lua", sound, (gain_db + 60) / 84, step, pitch_travel(7))
        self.assertEqual(output.shape, sound.shape)
        # Ardour fades a region's ends. One sample early or late would leave an error above -40 dB.
        before, after = slice(RATE // 10, step - RATE // 4), slice(step + RATE // 4, -RATE // 10)
        self.assertLess(error_db(output[:, before], sound[:, before] * 10 ** (gain_db / 20)), -100)
        self.assertLess(cents_off(output[:, after], 200 * 2 ** (7 / 12)), 2)
