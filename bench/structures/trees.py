#!/usr/bin/env python3
"""Solves fault trees with Sparewatch and with SCRAM, checks that they agree, and prints the times, start-up included.

    python3 bench/structures/trees.py PATH/TO/sparewatch TREE.xml...

Measure an installed or published program, since only that is precompiled. A tree is on target if it takes at most twice
SCRAM's time, or at most 0.1 s more. A tree that is too large to solve gets its bounds printed, and SCRAM does not try it.

SCRAM is limited to cut sets of one event, so that it too does little but find the exact probability. Unix only.
"""
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

MAX_RATIO = 2
MAX_EXTRA_SECONDS = 0.1

# One run of a short command is mostly noise, so the median of several counts.
SHORT_SECONDS = 0.5
SHORT_RUNS = 5


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    output: bytes


def run_once(*command):
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    units_per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / units_per_megabyte, output)


def timed(*command):
    first = run_once(*command)
    if first.wall > SHORT_SECONDS:
        return first
    runs = [first] + [run_once(*command) for _ in range(SHORT_RUNS - 1)]
    return sorted(runs)[SHORT_RUNS // 2]


def print_bounds(tree, how, run):
    result = json.loads(run.output)
    lower, upper = result["failure_probability_lower"], result["failure_probability_upper"]
    print(f"{Path(tree).stem:12}from {lower:.9g} to {upper:.9g} {how}: {run.wall:.2f} s, {run.cpu:.2f} s of CPU, {run.megabytes:.0f} MB")


def main(program, trees):
    print(f"{'tree':12}{'probability':>14}{'wall':>8}{'CPU':>8}{'SCRAM wall':>12}{'CPU':>8}  on target")
    rows, wrong, slow = [], 0, 0
    for tree in trees:
        ours = timed(program, "reliability", tree, "--json")
        found = json.loads(ours.output)["failure_probability"]
        if found is None:
            print_bounds(tree, "after trying for the exact value", ours)
            print_bounds(tree, "with --bounds", run_once(program, "reliability", tree, "--json", "--bounds"))
            continue
        theirs = timed("scram", "--bdd", "--probability", "true", "-l", "1", tree)
        expected = float(ElementTree.fromstring(theirs.output).find(".//sum-of-products").get("probability"))
        agrees = math.isclose(found, expected, rel_tol=1e-5)
        on_target = ours.wall <= max(MAX_RATIO * theirs.wall, theirs.wall + MAX_EXTRA_SECONDS)
        wrong += not agrees
        slow += not on_target
        rows.append((ours.wall, ours.cpu, theirs.wall, theirs.cpu))
        times = "{:8.3f}{:8.3f}{:12.3f}{:8.3f}".format(*rows[-1])
        print(f"{Path(tree).stem:12}{found:14.6g}{times}  {'yes' if on_target else 'NO'}" + ("" if agrees else f"  SCRAM has {expected}"))
    if rows:
        wall, cpu, their_wall, their_cpu = map(sum, zip(*rows))
        print(f"{len(rows) - wrong} of {len(rows)} agree, and {len(rows) - slow} are on target; "
              f"{wall / their_wall:.2f} of SCRAM's time on the clock, {cpu / their_cpu:.2f} of its CPU time")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]) if len(sys.argv) > 2 else __doc__)
