"""Scores the built plugin beside its peers. Run it with `cargo xtask score`; see docs/quality.md."""

import argparse
import json
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import melody_rows
import rows
import singing_rows
import track_rows
import trip_rows
from checks import CHECKS
from rows import Job, recordings
from systems import PEERS, Sassafras, System, Unsupported

ROW_MODULES = (rows, track_rows, singing_rows, melody_rows, trip_rows)
ROWS = {name: row for module in ROW_MODULES for name, row in module.ROWS.items()}
KINDS = tuple(kind for module in ROW_MODULES for kind in module.KINDS)
LIVE_ROWS = ("voice-ideal", "solo-", "tune-")

# By row, then by peer.
Scores = dict[str, dict[str, float]]


def jobs(sounds: Path | None, seed: int) -> list[Job]:
    return [job for module in ROW_MODULES for job in module.jobs(sounds, seed)]


def measure(job: Job, system: System) -> np.ndarray:
    """Cases by rows. Other processes do the work, so that a crash costs only this job."""
    with ProcessPoolExecutor(2) as pool:
        return np.array(list(pool.map(partial(job.run, system), *zip(*job.cases, strict=True))))


def stored_scores(record: Path | None) -> Scores:
    return json.loads(record.read_text()) if record and record.exists() else {}


def measure_peers(chosen: list[Job], record: Path | None) -> None:
    scores = stored_scores(record)
    for job in chosen:
        for peer in PEERS:
            try:
                means = measure(job, peer).mean(axis=0)
            except Unsupported:
                continue
            except (FileNotFoundError, ModuleNotFoundError) as error:
                print(f"{peer.name} is left out of {', '.join(job.rows)}: {error}", file=sys.stderr)
                continue
            for row, mean in zip(job.rows, means, strict=True):
                scores.setdefault(row, {})[peer.name] = round(float(mean), 2)
                print(f"{row:20}{peer.name:16}{mean:8.2f}", flush=True)
        if record:
            record.write_text(json.dumps(scores, indent=1) + "\n")


def report(name: str, figure: float, limit: float, unit: str, note: str = "") -> bool:
    met = bool(figure <= limit)
    print(f"{'ok   ' if met else 'SHORT'} {name:20}{figure:9.2f}  target {limit:<6g} {unit:6} {note}", flush=True)
    return met


def score_job(job: Job, product: System, peers: Scores, args: argparse.Namespace) -> dict[str, bool]:
    try:
        figures, fault = measure(job, product), ""
    except Exception as error:
        figures, fault = np.full((len(job.cases), len(job.rows)), np.nan), repr(error)
    met = {}
    for row, column in zip(job.rows, figures.T, strict=True):
        limit, unit, _ = ROWS[row]
        scores = peers.get(row, {})
        if args.timing:
            limit = min((scores[peer.name] for peer in PEERS if peer.streams and peer.name in scores), default=limit)
        best = ", ".join(f"{name} {scores[name]}" for name in sorted(scores, key=scores.get)[:3])
        met[row] = report(row, column.mean(), limit, unit, fault or (f"peers: {best}" if best else ""))
        if args.cases:
            for case, figure in zip(job.cases, column, strict=True):
                print(f"        {' '.join(map(str, case)):44}{figure:8.2f}")
    return met


def score_check(name: str, product: System) -> bool:
    function, limit, unit = CHECKS[name]
    try:
        with ProcessPoolExecutor(1) as pool:
            return report(name, pool.submit(function, product).result(), limit, unit)
    except Exception as error:
        return report(name, np.nan, limit, unit, repr(error))


def main() -> int:
    parser = argparse.ArgumentParser(prog="cargo xtask score", description=__doc__)
    parser.add_argument("names", nargs="*", help="only rows and checks whose names start so")
    parser.add_argument("--cases", action="store_true", help="print every case, to find the worst")
    for flag, timing in {"--live": {"Mode": "Live"}, "--monitor": {"Monitor": "On"}}.items():
        words = f"the solo and tune rows with {flag[2:].title()}, against the best streaming peer"
        parser.add_argument(flag, dest="timing", action="store_const", const=timing, default={}, help=words)
    parser.add_argument(
        "--peers", action="store_true", help="measure the peers; with --sounds, store their scores there"
    )
    parser.add_argument("--sounds", type=Path, help="a folder of FLAC recordings named KIND-name")
    parser.add_argument(
        "--target", type=Path, default=Path(__file__).parents[2] / "target", help="Cargo's target folder"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the synthetic sounds")
    args = parser.parse_args()
    if args.sounds and not recordings(args.sounds, *KINDS):
        parser.error(f"{args.sounds} holds no file named KIND-name.flac, where KIND is one of {', '.join(KINDS)}")
    warnings.simplefilter("ignore")

    names = tuple(args.names) or (LIVE_ROWS if args.timing else ("",))
    chosen = [job for job in jobs(args.sounds, args.seed) if job.cases and any(r.startswith(names) for r in job.rows)]
    checks = [name for name in CHECKS if name.startswith(names)]
    if not chosen and not checks:
        parser.error("no row or check has such a name; the rows on recordings need their kinds in --sounds")
    record = args.sounds / "peers.json" if args.sounds else None
    if args.peers:
        measure_peers(chosen, record)
        return 0

    product = Sassafras(args.target.resolve(), **args.timing)
    met = {name: score_check(name, product) for name in checks}
    for job in chosen:
        met |= score_job(job, product, stored_scores(record), args)
    short = [name for name in met if not met[name]]
    print(f"{len(met) - len(short)} of {len(met)} met" + (f"; short: {', '.join(short)}" if short else ""))
    return 1 if short else 0


if __name__ == "__main__":
    sys.exit(main())
