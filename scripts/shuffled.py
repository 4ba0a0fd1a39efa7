"""Counts the instances that are solved after their properties are shuffled and their atoms renamed.

    python3 scripts/shuffled.py target/release/pctl specs/suites/frontier.toml --only-solved
    python3 scripts/shuffled.py target/release/pctl INDEX.tsv --options="--any --chain ordinary"

Seed 0 is the file as it is. The others shuffle its properties and the operands of each conjunction.
Solved means refuted, or a model that is proved smallest if a minimum is expected. The exit status is
1 if an answer contradicts what is expected or what another seed gave.
"""

import argparse
import csv
import json
import random
import re
import shlex
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOKEN = re.compile(r'"[^"]*"|//[^\n]*|[\d.]+(?:[eE][-+]?\d+)?|\w+|<=>|=>|\s+|.')
ATOM = re.compile(r'"[^"]*"|[a-z_]\w*')
DECLARATIONS = {"const", "label", "formula"}
RESERVED = DECLARATIONS | {"true", "false", "init", "deadlock", "int", "double", "bool"}
RESERVED |= {"filter", "forall", "exists", "min", "max", "floor", "ceil", "pow", "mod"}
LISTS = ["inputs", "assume"]
# A list of operands with one of these in it is no plain conjunction.
LOOSER = {"|", "=>", "<=>", "?", ",", "X", "F", "G", "U", "W", "R"}


@dataclass
class Instance:
    name: str
    text: str
    bound: str | None
    expected: str | None
    minimum: int | None
    wants_minimum: bool
    # The names for --inputs and --assume.
    environment: dict[str, str]


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float

    def solves(self, instance: Instance) -> bool:
        if self.result["status"] == "sat":
            return bool(self.result["minimal"]) or not instance.wants_minimum
        return bool(self.result["status"] == "unsat")


def from_index(index: Path) -> Iterator[Instance]:
    with index.open() as rows:
        for row in csv.DictReader(rows, delimiter="\t"):
            file = row.get("file")
            text = (index.parent / file).read_text() if file else row["formula"]
            minimum = int(row["minimum"]) if row.get("minimum") else None
            known = row.get("bound"), row.get("expected"), minimum
            lists = {f"--{key}": row[key] for key in LISTS if row.get(key)}
            yield Instance(file or text, text, *known, minimum is not None, lists)


def setting(values: Any) -> str:
    if isinstance(values, dict):
        values = list(range(values["from"], values["to"] + 1, values.get("step", 1)))
    return ",".join(map(str, values)) if isinstance(values, list) else str(values)


def from_suite(pctl: str, suite: Path) -> Iterator[Instance]:
    for entry in tomllib.loads(suite.read_text())["families"]:
        own = suite.parent / entry["family"]
        command = [pctl, "generate", own if own.is_file() else entry["family"]]
        for name, values in entry.get("parameters", {}).items():
            command += ["--set", f"{name}={setting(values)}"]
        with tempfile.TemporaryDirectory() as out:
            subprocess.run([*command, "--out", out], check=True, capture_output=True)
            for file in sorted(Path(out).iterdir()):
                text = file.read_text()
                header = text.partition("\n")[0]
                known = dict(re.findall(r"(bound|minimum) (\d+)", header))
                minimum = int(known["minimum"]) if "minimum" in known else None
                options = shlex.split(header.partition("; needs ")[2])
                lists = dict(zip(options[::2], options[1::2]))
                bound = known.get("bound")
                yield Instance(file.stem, text, bound, None, minimum, not lists, lists)


def split(tokens: list[str], separator: str) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for token in tokens:
        if token == separator:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def mixed(tokens: list[str], rng: random.Random) -> str:
    operands = ["".join(operand) for operand in split(tokens, "&")]
    if LOOSER.isdisjoint(tokens):
        rng.shuffle(operands)
    return "&".join(operands)


def shuffled_property(tokens: list[str], rng: random.Random) -> str:
    words = [token for token in tokens if not token.isspace()]
    start = tokens.index(":") + 1 if words[1:2] == [":"] else 0
    levels: list[list[str]] = [[]]
    for token in tokens[start:]:
        if token in ("(", "["):
            levels[-1].append(token)
            levels.append([])
        elif token in (")", "]"):
            inner = mixed(levels.pop(), rng)
            levels[-1][-1] += inner + token
        else:
            levels[-1].append(token)
    return "".join(tokens[:start]) + mixed(levels[0], rng)


def shuffled(text: str, seed: int) -> tuple[str, dict[str, str]]:
    """Gives the new names too. Properties must end in semicolons. Declarations stay first."""
    rng = random.Random(seed)
    tokens = [token for token in TOKEN.findall(text) if not token.startswith("//")]
    atoms = sorted({t.strip('"') for t in tokens if ATOM.fullmatch(t)} - RESERVED)
    names: dict[str, str] = {}
    for atom, number in zip(atoms, rng.sample(range(len(atoms)), len(atoms))):
        names |= {atom: f"p{number}", f'"{atom}"': f'"p{number}"'}
    declarations, properties = [], []
    for statement in split([names.get(token, token) for token in tokens], ";"):
        if not DECLARATIONS.isdisjoint(statement):
            declarations.append("".join(statement))
        elif "".join(statement).strip():
            properties.append(shuffled_property(statement, rng))
    rng.shuffle(properties)
    return "".join(f"{each.strip()};\n" for each in declarations + properties), names


def solve(args: argparse.Namespace, instance: Instance, seed: int) -> Run:
    text, names = shuffled(instance.text, seed) if seed else (instance.text, {})
    command = [args.pctl, "solve", "-", "--json", "--timeout", args.timeout]
    command += shlex.split(args.options)
    for flag, listed in instance.environment.items():
        old = [name.strip() for name in listed.split(",")]
        if any(name.isdigit() for name in old):
            sys.exit(f"{instance.name}: shuffling moves lines, so name each assumption")
        command += [flag, ",".join(names.get(name, name) for name in old)]
    if instance.bound and "--bound" not in args.options:
        command += ["--bound", instance.bound]
    started = time.monotonic()
    done = subprocess.run(
        command, check=False, input=text, capture_output=True, text=True
    )
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{instance.name}, seed {seed}: {done.stderr}")
    return Run(json.loads(done.stdout), time.monotonic() - started)


def is_wrong(instance: Instance, runs: list[Run]) -> bool:
    results = [run.result for run in runs]
    sizes = [it["size"] for it in results if it["status"] == "sat" and it.get("size")]
    ruled_out = [result["no_model_up_to"] for result in results]
    if instance.minimum is not None:
        sizes.append(instance.minimum)
        ruled_out.append(instance.minimum - 1)
    claims = {instance.expected, *(result["status"] for result in results)}
    if sizes and min(sizes) <= max(ruled_out):
        return True
    return "unsat" in claims and ("sat" in claims or bool(sizes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pctl")
    parser.add_argument("source", type=Path, help="a suite (.toml) or an index (.tsv)")
    parser.add_argument("--options", default="", help="for `pctl solve`")
    parser.add_argument("--timeout", default="60", help="of one run, in seconds")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--match", default="", help="a pattern for instances' names")
    parser.add_argument(
        "--only-solved",
        action="store_true",
        help="leave out the instances that seed 0 does not solve",
    )
    args = parser.parse_args()
    is_suite = args.source.suffix == ".toml"
    listed = from_suite(args.pctl, args.source) if is_suite else from_index(args.source)
    instances = [each for each in listed if re.search(args.match, each.name)]

    def all_runs(instance: Instance) -> list[Run]:
        runs = [solve(args, instance, 0)]
        if runs[0].solves(instance) or not args.only_solved:
            runs += [solve(args, instance, seed + 1) for seed in range(args.seeds)]
        return runs

    solved, wrong = [0] * (args.seeds + 1), 0
    with ThreadPoolExecutor(args.jobs) as pool:
        for instance, runs in zip(instances, pool.map(all_runs, instances)):
            verdicts = [run.solves(instance) for run in runs]
            for seed, verdict in enumerate(verdicts):
                solved[seed] += verdict
            if is_wrong(instance, runs):
                wrong, remark = wrong + 1, "WRONG"
            elif len(set(verdicts)) > 1:
                remark = "differs"
            elif not verdicts[0]:
                remark = "unsolved"
            elif max(run.seconds for run in runs) > float(args.timeout) / 10:
                remark = "slow"
            else:
                continue
            cells = (f"{r.seconds:.2f}" if v else "-" for r, v in zip(runs, verdicts))
            print(f"{remark}: {instance.name}: {' '.join(cells)}", flush=True)
    print(f"solved of {len(instances)}, by seed: {' '.join(map(str, solved))}")
    change = max(abs(count - solved[0]) for count in solved) / max(solved[0], 1)
    print(f"largest change: {change:.1%}; wrong answers: {wrong}")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
