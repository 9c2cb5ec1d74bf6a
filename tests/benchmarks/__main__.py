"""Prints the tables of docs/benchmarks.md. Arguments pick tables or rows by a word in their names."""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from io import BytesIO
from pathlib import Path

import numpy as np

from scripts import environments
from tests.benchmarks.cases import IN_FIRST_RELEASE, PEERS, SHELLS, TENFOLD, USUAL

ENVIRONMENT = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # Compiling is no part of any work.
ENVIRONMENT |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # Idle threads would count as processor time.
PATIENCE = 900  # s
ROUNDS = int(os.environ.get("ROUNDS", 5))  # A call is run this often,
ENOUGH = 12  # or until it has taken this many seconds.
SEGMENTS = 4  # for each beam in OpenSees. With two, its limit loads are up to 6% high.
FIRST_RELEASE = "d33810f"
EARLIER = "first release: "  # A call that starts so is run on that commit.


@cache
def first_release():
    """A temporary folder with that commit's files, or None in a clone without it."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], capture_output=True, cwd=environments.ROOT)
    if archive.returncode:
        return None
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder.name, filter="data")
    with Path(folder.name, "tests/benchmarks/ours.py").open("a") as its_side:  # Its imports are not timed either.
        its_side.write("from solver_core.analyses import buckle as _, deploy as _, erect as _, fit as _\n")
        its_side.write("from solver_core.analyses import formfind as _, linear as _, mobility as _, settle as _\n")
    return folder


def run_once(call):
    """Its figures, or else why there are none."""
    root = first_release().name if call.startswith(EARLIER) else environments.ROOT
    call = call.removeprefix(EARLIER)
    in_blender = call.startswith("in_blender")
    python = environments.with_blender(environments.DEFAULT_BLENDER) if in_blender else sys.executable
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "tests.benchmarks.measure", call, file := Path(folder) / "figures.json"]
        try:
            ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=ENVIRONMENT, cwd=root)
        except subprocess.TimeoutExpired:
            return f"over {PATIENCE} s"
        if ended.returncode:
            return "failed: " + (ended.stderr.strip() or f"exit code {ended.returncode}").splitlines()[-1][:300]
        return json.loads(file.read_text())


def measured(*calls):
    """Each call's fastest run. They take turns, so that a slow spell of the machine falls on all of them."""
    runs, failures = {call: [] for call in calls}, {}
    for call in calls * ROUNDS:
        if call not in failures and sum(run["seconds"] for run in runs[call]) < ENOUGH:
            figures = run_once(call)
            if isinstance(figures, str):
                failures[call] = figures
            else:
                runs[call].append(figures)
    return [failures.get(call) or min(runs[call], key=lambda run: run["seconds"]) for call in calls]


def cost(figures):
    return figures if isinstance(figures, str) else f"{figures['seconds']:.3g} s, {figures['megabytes']:,.0f} MB"


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def beside_peers(wanted):
    """Returns whether all ran and agreed."""
    row("Work", "Pantaform", "Peer", "Peer's cost", "Peer's time over ours", "Answers differ by")
    row(*["---"] * 6)
    sound = True
    for work, call, peers, tolerance in (entry for entry in PEERS if wanted(f"peers {entry[0]}")):
        ours, *others = measured(call, *peers.values())
        for peer, theirs in zip(peers, others, strict=True):
            if isinstance(ours, str) or isinstance(theirs, str):
                sound = False
                row(work, cost(ours), peer, cost(theirs), "", "")
                continue
            gap = np.abs(np.subtract(ours["answer"], theirs["answer"])).max() / np.abs(theirs["answer"]).max()
            agrees = tolerance is None or gap <= tolerance
            verdict = "" if tolerance is None else f"{gap:.1g}" if agrees else f"{gap:.1g}: TOO MUCH"
            row(work, cost(ours), peer, cost(theirs), f"{theirs['seconds'] / ours['seconds']:.3g}", verdict)
            sound &= agrees
    return sound


def limit_loads(wanted):
    """Returns whether all ran and agreed."""
    row("Dome", "Beams", "Limit load", "Over `buckle`", "OpenSees over ours", "Limits differ by")
    row(*["---"] * 6)
    sound = True
    for name, shell in (entry for entry in SHELLS.items() if wanted(f"limit load {entry[0]}")):
        calls = f"ours.limit_load{shell}", f"ours.shell_modes{shell}", f"peers.opensees_limit_load{(SEGMENTS, *shell)}"
        ours, modes, theirs = found = measured(*calls)
        if any(isinstance(figures, str) for figures in found):
            sound = False
            row(name, "", *map(cost, found), "")
            continue
        gap = abs(ours["answer"][0] / theirs["answer"][0] - 1)
        ratios = ours["seconds"] / modes["seconds"], theirs["seconds"] / ours["seconds"]
        row(name, f"{ours['members']:,}", cost(ours), *(f"{ratio:.1f}" for ratio in ratios), f"{gap:.1%}")
        sound &= gap < 0.02
    return sound


def alone(wanted):
    """Returns whether all ran."""
    row("Work", "Members", "Cost", "Factorising", "First release over ours")
    row(*["---"] * 5)
    sound = True
    for work in USUAL:
        for size, calls in (("usual", USUAL), ("tenfold", TENFOLD)):
            if work not in calls or not wanted(f"{size} {work}"):
                continue
            call = calls[work]
            is_old = call.startswith(IN_FIRST_RELEASE) and first_release()
            ours, *earlier = found = measured(call, *([EARLIER + call] if is_old else []))
            if any(isinstance(figures, str) for figures in found):
                sound = False
                row(work, "", cost(ours), "", *map(cost, earlier))
                continue
            members, share = ours["members"], ours["factorising"]
            ratio = "".join(f"{figures['seconds'] / ours['seconds']:.2f}" for figures in earlier)
            row(work, f"{members:,}" * bool(members), cost(ours), f"{share:.0%}" * bool(share), ratio)
    return sound


def main(words):
    def wanted(name):
        return not words or any(word.lower() in name.lower() for word in words)

    sound = beside_peers(wanted)
    print()
    sound &= limit_loads(wanted)
    print()
    return 0 if alone(wanted) and sound else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
