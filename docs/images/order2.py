"""Draws order2.png: the pitch of the demo's phrase as recorded, and stretched at order 1 and at order 2.

Run `cargo xtask demo` first, with no sound named. Needs numpy, matplotlib and praat-parselmouth.
"""

import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import parselmouth

ROOT = Path(__file__).resolve().parents[2]
COMMAND = ROOT / "target/release/sassafras"
PHRASE = ROOT / "target/demo/0-input.wav"
FACTOR = 3
# The phrase's third note with the changes around it, in seconds of the input.
EXCERPT_S = (1.2, 3.0)
NOTES = {60: "C4", 62: "D4", 64: "E4"}


def stretched(keep_vibrato: str) -> parselmouth.Sound:
    """The phrase, as the command stretches it."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "stretched.wav"
        options = ["--stretch", str(FACTOR), "--set", f"keep_vibrato={keep_vibrato}"]
        subprocess.run([COMMAND, "render", PHRASE, output, *options], check=True)
        return parselmouth.Sound(str(output))


def pitch_track(sound: parselmouth.Sound, factor: int) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and MIDI note numbers of the excerpt, as Praat hears it."""
    excerpt = sound.extract_part(factor * EXCERPT_S[0], factor * EXCERPT_S[1])
    pitch = excerpt.to_pitch(time_step=0.005, pitch_floor=180, pitch_ceiling=500)
    hertz = pitch.selected_array["frequency"]
    return pitch.xs(), 69 + 12 * np.log2(np.where(hertz > 0, hertz, np.nan) / 440)


def main() -> None:
    rows = [
        ("As recorded", parselmouth.Sound(str(PHRASE)), 1, "#444444"),
        (f"{FACTOR} times as long at order 1: the vibrato slows down", stretched("Off"), FACTOR, "#b5541c"),
        (f"{FACTOR} times as long at order 2: the vibrato keeps its rate", stretched("On"), FACTOR, "#1c6bb5"),
    ]
    figure, panels = plt.subplots(len(rows), sharex=True, sharey=True, figsize=(7.2, 4.4), layout="constrained")
    for panel, (title, sound, factor, color) in zip(panels, rows, strict=True):
        panel.plot(*pitch_track(sound, factor), color=color, linewidth=1.3)
        panel.set_title(title, loc="left", fontsize=10)
        panel.set_yticks(list(NOTES), list(NOTES.values()))
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set(xlabel="Seconds", xlim=(0, None), ylim=(59.5, 65))
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    main()
