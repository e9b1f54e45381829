"""Distances between sounds. Every function takes mono float arrays unless it says otherwise."""

import numpy as np
import parselmouth
import pyworld
from scipy import signal
from scipy.ndimage import gaussian_filter1d, median_filter, uniform_filter1d

STEP = 0.005


def db(power_ratio: np.ndarray | float) -> np.ndarray:
    return 10 * np.log10(np.maximum(power_ratio, 1e-20))


def error_db(got: np.ndarray, want: np.ndarray) -> float:
    return float(db(np.sum((got - want) ** 2) / np.sum(want**2)))


def magnitudes(x: np.ndarray, size: int, hop: int | None = None, pad: int = 1) -> np.ndarray:
    """Frames by bins; frame i is centred on sample i * hop."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, size // 2), size)[:: hop or size // 4]
    return abs(np.fft.rfft(frames * signal.get_window("hann", size), size * pad))


def spectral_error(got: np.ndarray, want: np.ndarray, rate: int) -> float:
    """Error between spectrograms at three resolutions, in dB. Magnitudes are raised to 0.6, as loudness is."""
    sizes = [4 * round(rate * seconds / 4) for seconds in (0.006, 0.023, 0.093)]
    return float(np.mean([error_db(magnitudes(got, n) ** 0.6, magnitudes(want, n) ** 0.6) for n in sizes]))


def shifted_spectrum_error(got: np.ndarray, source: np.ndarray, rate: int, ratio: float) -> float:
    """As `spectral_error`, against the source's own spectrogram slid along the frequency axis."""
    hop, errors = rate // 100, []
    for seconds in (0.023, 0.093):
        want_size, got_size = (2 * round(rate * seconds * ratio**power / 2) for power in (0.5, -0.5))
        want = magnitudes(source, want_size, hop) / want_size
        have = magnitudes(got, got_size, hop) / got_size
        bins = int(min(want_size, got_size) * min(0.45, 10000 / rate))
        errors.append(error_db(have[:, :bins] ** 0.6, want[:, :bins] ** 0.6))
    return float(np.mean(errors))


def band_power(x: np.ndarray, rate: int, low_hz: float, high_hz: float) -> float:
    """The part of the mean square that lies between two frequencies."""
    hz, density = signal.periodogram(x, rate, ("tukey", 0.1))
    return float(np.sum(density, where=(low_hz < hz) & (hz < high_hz)) * hz[1])


def level(x: np.ndarray, rate: int, seconds: float) -> np.ndarray:
    """Short-time level in dB, one value per millisecond."""
    window = signal.get_window("hann", int(2 * seconds * rate))
    power = signal.fftconvolve(x**2, window / window.sum(), "same")
    return db(power[(np.arange(int(len(x) / rate * 1000)) * rate / 1000).astype(int)])


def level_error(got: np.ndarray, source: np.ndarray, rate: int, seconds: float) -> float:
    """Mean difference of the two level curves in dB, each floored 45 dB under the source's peak."""
    want, have = level(source, rate, seconds), level(got, rate, seconds)
    floor = want.max() - 45
    heard = np.maximum(want, have) > floor
    return float(np.mean(abs(np.maximum(have, floor) - np.maximum(want, floor))[heard]))


def times(x: np.ndarray, rate: int) -> np.ndarray:
    return np.arange(int(len(x) / rate / STEP)) * STEP


def pitch(x: np.ndarray, rate: int, around: float | None = None, at: np.ndarray | None = None) -> np.ndarray:
    """Praat's pitch in Hz at the given times; NaN where unvoiced."""
    floor, ceiling = (max(around / 2, 20), min(around * 2.2, rate / 4)) if around else (35, 1600)
    track = parselmouth.Sound(x, rate).to_pitch_ac(STEP, floor, pitch_ceiling=ceiling)
    hz = track.selected_array["frequency"]
    return np.interp(times(x, rate) if at is None else at, track.xs(), np.where(hz > 0, hz, np.nan), np.nan, np.nan)


def steady(hz: np.ndarray) -> np.ndarray:
    """Frames voiced for 20 ms on either side, where a tracker's own errors are rare."""
    smooth = abs(np.diff(np.log2(hz), prepend=np.nan)) < 0.04
    return uniform_filter1d(smooth.astype(float), 9) > 0.99


def cents_error(got_hz: np.ndarray, want_hz: np.ndarray) -> float:
    """Mean error over the wanted track's steady frames; a lost or wild frame counts as 100 cents."""
    error = np.nan_to_num(abs(1200 * np.log2(got_hz / want_hz)), nan=100)
    return float(np.mean(np.minimum(error, 100)[steady(want_hz)]))


def envelope_error(got: np.ndarray, source: np.ndarray, rate: int, hz: np.ndarray, ratio: float) -> float:
    """RMS distance in dB between spectral envelopes on a mel axis, level aside, from the higher pitch to 8 kHz."""
    frames = np.flatnonzero(steady(hz))[::4]
    mels = np.linspace(*(np.log1p(f / 700) for f in (np.nanmedian(hz) * max(ratio, 1), min(8000, 0.42 * rate))), 60)

    def envelope(x: np.ndarray, f0: np.ndarray) -> np.ndarray:
        power = pyworld.cheaptrick(np.ascontiguousarray(x), f0, frames * STEP, rate, fft_size=8192)
        return db(power[:, np.round(700 * np.expm1(mels) * 8192 / rate).astype(int)])

    want, have = envelope(source, hz[frames]), envelope(got, hz[frames] * ratio)
    floor = want.max(axis=1, keepdims=True) - 60
    return float(np.mean(np.std(np.maximum(have, floor) - np.maximum(want, floor), axis=1)))


def clarity(x: np.ndarray, rate: int, around: float, at: np.ndarray) -> np.ndarray:
    """Praat's harmonics-to-noise ratio in dB at the given times, held within 0 to 30."""
    ratio = parselmouth.Sound(x, rate).to_harmonicity_ac(0.01, max(around / 1.6, 20), 0.02, 4.5)
    return np.interp(at, ratio.xs(), np.clip(ratio.values[0], 0, 30))


def vibrato(x: np.ndarray, rate: int, around: float) -> tuple[float, float]:
    """Rate in Hz and depth in cents of the strongest pitch modulation in the middle of a note."""
    cents = 1200 * np.log2(pitch(x, rate, around) / around)
    voiced = np.flatnonzero(np.isfinite(cents))
    if len(voiced) < 100:
        return 0.0, 0.0
    cents = np.interp(np.arange(voiced[0], voiced[-1]), voiced, cents[voiced])
    cents = median_filter(cents[len(cents) // 8 : -len(cents) // 8], 5)
    cents = np.clip(cents - np.median(cents), -300, 300)
    cents -= gaussian_filter1d(cents, len(cents) / 12)
    hz, power = signal.periodogram(cents, 1 / STEP, ("tukey", 0.3), 1 << 14)
    power = gaussian_filter1d(power, 20) * ((hz > 0.8) & (hz < 20))
    band = abs(np.log2(np.maximum(hz, 1e-9) / hz[np.argmax(power)])) < 0.5
    return float(np.average(hz[band], weights=power[band] ** 2)), float(np.sqrt(2 * power[band].sum() * hz[1]))


def pre_echo(x: np.ndarray, rate: int, onsets: np.ndarray) -> float:
    """Energy above 2 kHz in the 60 ms before each hit's sharpest 12 ms, against that 12 ms, in dB."""
    power = signal.sosfilt(signal.butter(6, 2000, "high", fs=rate, output="sos"), x) ** 2
    ms, ratios = rate // 1000, []
    for onset in (onsets * rate).astype(int):
        start = onset - 20 * ms + np.argmax(uniform_filter1d(power[onset - 20 * ms : onset + 20 * ms], 2 * ms))
        ratios.append(
            power[start - 64 * ms : start - 4 * ms].sum() / (power[start - 4 * ms : start + 8 * ms].sum() + 1e-20)
        )
    return float(np.mean(np.maximum(db(np.array(ratios)), -50)))


def width(stereo: np.ndarray, rate: int) -> np.ndarray:
    """Side against mid, and left against right, in dB, every 200 ms. Takes samples by two channels."""
    left, right = stereo.T
    side, mid, left, right = (level(c, rate, 0.2)[::200] for c in (left - right, left + right, left, right))
    return np.clip([side - mid, left - right], -30, 30)


def tonality(x: np.ndarray, rate: int) -> float:
    """How far a spectrogram's fine structure is from flat, in dB; it rises when noise turns metallic."""
    power = uniform_filter1d(magnitudes(x, 4096) ** 2, 4, axis=0)[
        4:-4, int(200 * 4096 / rate) : int(6000 * 4096 / rate)
    ]
    relative = power / (uniform_filter1d(power, 41, axis=1) + 1e-20)
    return float(np.std(db(relative)))
