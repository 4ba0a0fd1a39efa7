"""Times `pctl solve --chain ordinary --any` beside SMT solvers on its QF_NRA script.

    scripts/with-tools python scripts/nonlinear_baseline.py target/release/pctl INDEX.tsv

The index lists satisfiable files, each with the size of a known model, which the solvers are told.
cvc5 is that of its Python package, as Debian's is built without nonlinear real algebra.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CVC5 = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)
"""
SOLVERS = {"z3": ["z3"], "yices": ["yices-smt2"], "cvc5": [sys.executable, "-c", CVC5]}


def seconds_to_sat(command: list[str], timeout: float) -> float | None:
    """The wall time, unless there is no answer. Anything but `sat` would be a fault."""
    started = time.monotonic()
    try:
        run = subprocess.run(
            command, capture_output=True, text=True, timeout=timeout, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    seconds, answer = time.monotonic() - started, run.stdout.strip()
    if answer.startswith("{"):
        answer = json.loads(answer)["status"]
    if answer not in ("sat", "unknown"):
        raise RuntimeError(f"{command[0]} on {command[-1]}: {answer} {run.stderr}")
    return seconds if answer == "sat" else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pctl")
    parser.add_argument("index", type=Path)
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    with arguments.index.open() as index:
        rows = list(csv.DictReader(index, delimiter="\t"))

    # Two jobs run at a time, so each gets one thread.
    search = [
        arguments.pctl,
        "solve",
        "--chain",
        "ordinary",
        "--any",
        "--threads",
        "1",
        "--json",
    ]
    commands: dict[str, list[list[str]]] = {name: [] for name in ["pctl", *SOLVERS]}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        for number, row in enumerate(rows):
            file, script = (
                arguments.index.parent / row["file"],
                Path(folder, f"{number}.smt2"),
            )
            encode = [arguments.pctl, "encode", "--chain", "ordinary", str(file)]
            script.write_bytes(
                subprocess.check_output([*encode, "--bound", row["witness_states"]])
            )
            commands["pctl"].append([*search, str(file)])
            for name, solver in SOLVERS.items():
                commands[name].append([*solver, str(script)])

        print("| Solver | Solved | PAR-2 (s) |\n|---|--:|--:|")
        for name, jobs in commands.items():
            times = list(
                pool.map(lambda job: seconds_to_sat(job, arguments.timeout), jobs)
            )
            solved = [seconds for seconds in times if seconds is not None]
            score = (
                sum(solved) + 2 * arguments.timeout * (len(times) - len(solved))
            ) / len(times)
            print(
                f"| {name} | {len(solved)} of {len(times)} | {score:.3g} |", flush=True
            )


if __name__ == "__main__":
    main()
