"""The editor in Ardour's own window, worked with the mouse and the keyboard, and read back from what Ardour saves."""

import base64
import json
import os
import shutil
import time
from xml.etree import ElementTree

import numpy as np

from screen import Window, act, start, wait_for
from session import SCRIPTS, SessionTest
from sounds import RATE, cents_off, pitch_travel, tone

# The middle of each control at the default size, by its name.
PLACES = json.loads(os.environ["SASSAFRAS_PLACES"])
# How often a session is opened on a busy machine.
REOPENINGS = int(os.environ.get("SASSAFRAS_REOPENINGS", "2"))
# The editor's, as blue, green and red.
BACKGROUND = (20, 16, 14)


def is_drawn(editor: Window) -> bool:
    """Whether the corner has the background's color, and there are letters as bright as the editor's."""
    pixels = editor.pixels()
    return np.allclose(pixels[3, 3], BACKGROUND, atol=2) and (pixels.min(axis=2) > 180).sum() > 500


def grip(editor: Window) -> tuple[int, int]:
    width, height = editor.size()
    return width - 7, height - 7


class ArdourWindow(SessionTest):
    def setUp(self) -> None:
        super().setUp()
        self.create("plain.lua", tone(200, 2))
        self.file = self.session / "song.ardour"
        self.ask_for_the_window()
        settings = self.home / ".config" / self.name
        shutil.copy(SCRIPTS / "config.xml", settings / "config")
        (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
        (settings / f".a{self.name.removeprefix('ardour')}").touch()
        start(self, "openbox")

    def ask_for_the_window(self) -> None:
        tree = ElementTree.parse(self.file)
        ids = [tree.find(path).get("id") for path in (".//Route[@name='Voice']", ".//Processor[@name='Sassafras']")]
        extra = next(tree.getroot().iterfind("Extra"), None)
        extra = ElementTree.SubElement(tree.getroot(), "Extra") if extra is None else extra
        place = {"x-off": "40", "y-off": "40", "x-size": "-1", "y-size": "-1", "custom-ui": "1", "visible": "1"}
        ElementTree.SubElement(ElementTree.SubElement(extra, "UI"), "Window", place, name="-".join(["P", *ids]))
        tree.write(self.file)

    def open(self) -> Window:
        display = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
        self.ardour = start(self, "ardour", "-n", "-a", self.session, env=self.environment | display)
        editor = Window("^Sassafras$")
        # Ardour shows the plugin's window before its own has settled.
        time.sleep(4)
        act("windowraise", Window("Voice: Sassafras").id)
        wait_for("the editor to be drawn", lambda: is_drawn(editor))
        return editor

    def save(self) -> None:
        """The editor has no use for this shortcut, so it has to reach Ardour."""
        before = self.file.stat().st_mtime_ns
        act("key", "ctrl+s")
        wait_for("the session to be saved", lambda: self.file.stat().st_mtime_ns != before)

    def quit(self) -> None:
        self.ardour.kill()
        self.ardour.wait()

    def save_and_quit(self) -> ElementTree.Element:
        self.save()
        self.quit()
        return ElementTree.parse(self.file).find(".//Processor[@name='Sassafras']")

    def test_a_click_a_drag_a_typed_value_live_and_the_size_reach_the_session(self) -> None:
        editor = self.open()
        editor.click(PLACES["Stretch tab"])
        editor.click(PLACES["Keep Vibrato"])
        editor.drag(PLACES["Formant"], (0, -68))
        editor.click(PLACES["Mode Live"])
        editor.click(PLACES["Pitch value"])
        act("type", "7\r")
        editor.drag(grip(editor), (200, 120))
        wait_for("the window to grow", lambda: editor.size() == (1280, 840))

        insert = self.save_and_quit()
        values = {control.get("name"): float(control.get("value")) for control in insert.iter("Controllable")}
        self.assertEqual(values["Keep Vibrato"], 0)
        self.assertAlmostEqual(values["Formant"], (24 + 7) / 48, 5)
        self.assertAlmostEqual(values["Pitch"], pitch_travel(7), 5)
        # Mode is not automatable, so Ardour knows it only as a part of the plugin's state.
        state = base64.b64decode(insert.find(".//chunk").text).decode("latin-1")
        self.assertEqual(
            json.JSONDecoder().raw_decode(state, state.index('{"version"'))[0]["params"]["mode"], {"i32": 1}
        )
        self.assertLess(cents_off(self.export()[:, RATE // 2 : -RATE // 2], 200 * 2 ** (7 / 12)), 2)
        editor = self.open()
        self.assertEqual(editor.size(), (1280, 840))
        editor.drag(grip(editor), (-400, -240))
        wait_for("the window to shrink below the size at which it opened", lambda: editor.size() == (880, 600))

    def test_a_value_can_be_typed_after_keys_that_went_to_ardour(self) -> None:
        editor = self.open()
        editor.click(PLACES["Pitch"])
        self.save()
        # Ardour hands back each key that it has no use for.
        act("key", "ctrl+c", "ctrl+v", "x")
        editor.click(PLACES["Pitch value"])
        # The field opens some frames after the click.
        time.sleep(2)
        act("type", "--", "-12\r")
        time.sleep(1)
        pitch = self.save_and_quit().find(".//Controllable[@name='Pitch']")
        self.assertAlmostEqual(float(pitch.get("value")), pitch_travel(-12), 5)

    def test_the_editor_is_drawn_when_a_busy_machine_opens_the_session(self) -> None:
        for _ in range(os.cpu_count() or 1):
            start(self, "sh", "-c", "while :; do :; done")
        for _ in range(REOPENINGS):
            self.assertTrue(is_drawn(self.open()))
            self.quit()
