"""Times the refutation of goals that are just out of reach, and the check of its certificates.

    python3 scripts/numeric_conflicts.py target/release/pctl LIMITS.tsv [--scale 10]

The index names files NAME_missed.pctl beside it, each with the limit of its property "goal". With
--scale, all step bounds are multiplied, and the goal is set 1% past the bound that `range` proves.
It stays as it is if the other properties then conflict without it.
"""

import argparse
import csv
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any

GOAL = re.compile(r'"goal": P([<>])=[\d.e-]+ ')


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    mebibytes: float


@dataclass
class Row:
    kind: str
    solve: Run
    verify: Run
    kilobytes: float
    is_limit_proved: bool


def run(*command: str | Path) -> Run:
    started = time.monotonic()
    with subprocess.Popen(
        [*command, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return Run(json.loads(output), time.monotonic() - started, usage.ru_maxrss / 1024)


def measure(pctl: str, source: Path, limit: Fraction, scale: int, work: Path) -> Row:
    file, proof = work / "conflict.pctl", work / "proof.json"
    text = re.sub(
        r"(?<=[FGU]<=)\d+", lambda k: str(int(k[0]) * scale), source.read_text()
    )
    goal = GOAL.search(text)
    assert goal is not None, source
    side, sign = ("at_most", 1) if goal[1] == ">" else ("at_least", -1)
    file.write_text(GOAL.sub("P=? ", text))
    bound = Fraction(sign > 0)
    for query in run(pctl, "range", file, "--timeout", "10").result["queries"]:
        bound = Fraction(query[side])
        past = bound + sign * min(bound, 1 - bound) / 100
        if scale != 1:
            text = GOAL.sub(f'"goal": P{goal[1]}{"=" * (past != bound)}{past} ', text)
    file.write_text(text)
    solve = run(pctl, "solve", file, "--certificate", proof)
    assert solve.result["status"] == "unsat", source
    verify = run(pctl, "verify", proof, file)
    assert verify.result["status"] == "valid", source
    is_proved = sign * (bound - limit) <= min(limit, 1 - limit) / 50
    kind = source.name.split("_")[0]
    return Row(kind, solve, verify, proof.stat().st_size / 1000, is_proved)


def spread(values: list[float], digits: int) -> str:
    return f"{statistics.median(values):,.{digits}f}, {max(values):,.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pctl")
    parser.add_argument("index", type=Path)
    parser.add_argument("--scale", type=int, default=1)
    args = parser.parse_args()
    rows = []
    with args.index.open() as index, tempfile.TemporaryDirectory() as work:
        for case in csv.DictReader(index, delimiter="\t"):
            source = args.index.parent / f"{case['name']}_missed.pctl"
            limit = Fraction(case["limit"])
            rows.append(measure(args.pctl, source, limit, args.scale, Path(work)))
    print("| Kind | `solve` (s) | Memory (MiB) | Certificate (kB) | `verify` (s) |")
    for kind, group in groupby(rows, lambda row: row.kind):
        some = list(group)
        cells = [
            spread([row.solve.seconds for row in some], 2),
            spread([row.solve.mebibytes for row in some], 0),
            spread([row.kilobytes for row in some], 0),
            spread([row.verify.seconds for row in some], 3),
        ]
        print(f"| `{kind}` | {' | '.join(cells)} |")
    print(f"solve, all: {spread([row.solve.seconds for row in rows], 2)} s")
    if args.scale == 1:
        proved = sum(row.is_limit_proved for row in rows)
        print(f"range proves {proved} of {len(rows)} limits to within 2%")


if __name__ == "__main__":
    main()
