#!/usr/bin/env python3
"""Replays a large CSV export, in time order and shuffled, and prints the peak memory and the time of each run.

    python3 bench/inputs/large_export.py PATH/TO/sparewatch [--megabytes 1000]

The files are written to the temporary folder, one at a time. Linux only.
"""
import argparse
import json
import math
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

ASSETS, CHANNELS, START = 10, 8, 1_600_000_000
MODEL = "version: 1\nname: sat\nblocks:\n" + "".join(
    f"  - {{id: b{c}, parameters: [{{channel: c{c}, unit: V, nominal: 8, low: {{critical: 6}}}}]}}\n" for c in range(CHANNELS))


def write_export(path, megabytes, shuffled):
    """Returns the number of samples. A stride that shares no factor with the row count visits every row once."""
    noise = random.Random(1)
    cells = [",".join(f"{noise.gauss(8, 0.05):.4f} V" for _ in range(CHANNELS)) for _ in range(10_007)]
    rows = megabytes * 10**6 // len(f"2020-09-13 12:26:40,sat-0,{cells[0]}\n")
    stride = next(s for s in range(int(rows * 0.618), rows) if math.gcd(s, rows) == 1) if shuffled else 1
    with open(path, "w") as out:
        out.write("time,asset," + ",".join(f"c{c}" for c in range(CHANNELS)) + "\n")
        for written in range(rows):
            row = written * stride % rows
            stamp = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(START + 10 * (row // ASSETS)))
            out.write(f"{stamp},sat-{row % ASSETS},{cells[row % len(cells)]}\n")
    return rows * CHANNELS


def replay(command, export, model):
    started = time.monotonic()
    with subprocess.Popen([command, "replay", export, "--model", model, "--json"], stdout=subprocess.PIPE) as process:
        status = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return status, usage, time.monotonic() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command")
    parser.add_argument("--megabytes", type=int, default=1000)
    args = parser.parse_args()
    statuses = []
    with tempfile.TemporaryDirectory() as folder:
        export, model = Path(folder, "export.csv"), Path(folder, "model.yaml")
        model.write_text(MODEL)
        for shuffled in (False, True):
            samples = write_export(export, args.megabytes, shuffled)
            status, usage, seconds = replay(args.command, export, model)
            assert status["input"]["accepted"] == samples, status["input"]
            statuses.append(status)
            print(f"{'shuffled' if shuffled else 'in order'}: {export.stat().st_size / 1e6:.0f} MB, {samples:,} samples, "
                  f"peak {usage.ru_maxrss * 1024 / 1e6:.0f} MB, {usage.ru_utime + usage.ru_stime:.0f} s of CPU, {seconds:.0f} s in all", flush=True)
    assert statuses[0] == statuses[1], "the two orders gave different status documents"


if __name__ == "__main__":
    main()
