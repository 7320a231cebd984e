#!/usr/bin/env python3
"""Measures forecasts on public data, and prints the tables of docs/methods/forecasts.md. Needs only Python 3."""
import argparse
import csv
import gzip
import json
import math
import re
import shlex
import subprocess
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2020, 1, 1)


def run(*words):
    command = [*shlex.split(options.command), *map(str, words), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)


def write_model(parameters, horizon):
    path = folder / "model.yaml"
    path.write_text(json.dumps({"version": 1, "name": "bench", "horizon": horizon, "lead_time": "14d",
                                "blocks": [{"id": "part", "parameters": parameters}]}))
    return path


def with_limits(limits):
    side = "high" if limits["critical"] > limits["nominal"] else "low"
    return [{"channel": "value", "nominal": limits["nominal"], side: {"critical": limits["critical"]}}]


def write_telemetry(rows, channels=("value",)):
    path = folder / "telemetry.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("time", "asset", *channels), *((time.isoformat(), *rest) for time, *rest in rows)])
    return path


def show(*cells):
    print("|", " | ".join(map(str, cells)), "|")


def degradation():
    show("Set", "Forecasts", "Line's error", "Own trend: error", "holds", "width", "Learned: error", "holds", "width")
    errors = []
    for name, limits in json.loads((options.data / "degradation/limits.json").read_text()).items():
        with (options.data / f"degradation/{name}.csv").open() as file:
            history = write_telemetry((START + timedelta(hours=float(row["hours"])), "u" + row["unit"], row["value"]) for row in csv.DictReader(file))
        model = write_model(with_limits(limits), "20000h")
        own, learned = (run("backtest", history, "--model", model, *more)["blocks"][0] for more in ([], ["--learn"]))
        show(name, own["forecast"]["forecasts"], f"{own['straight_line']['error']:.0%}",
             *(f"{block['forecast'][key] or math.inf:.0%}" for block in (own, learned) for key in ("error", "coverage", "band_width")))
        errors.append((own["straight_line"]["error"], own["forecast"]["error"], learned["forecast"]["error"]))
    line, own, learned = map(sum, zip(*errors))
    print(f"Error as a share of the line's: {own / line:.2f} from the own trend, {learned / line:.2f} with learning")


def healthy():
    show("Channel", "Years", "False alarms", "Line's", "Drifts warned", "Median warning, days", "Line's")
    for name, limits in json.loads((options.data / "exports/healthy.json").read_text()).items():
        text = (options.data / f"exports/{name}.csv").read_text(encoding="utf-8-sig")
        rows = sorted({(datetime.fromisoformat(time), float(value)) for time, value in re.findall(r"(?m)^(\d[^,]+),(-?[\d.]+)", text)})
        model = write_model(with_limits(limits), "90d")
        calm = run("backtest", write_telemetry((time, "sat", value) for time, value in rows), "--model", model)["blocks"][0]

        # From nominal to critical in 60 days, begun at three places in the record.
        onsets = [rows[0][0] + (rows[-1][0] - rows[0][0]) * share for share in (0.3, 0.5, 0.7)]
        drifting = write_telemetry(
            (time, f"drift-{i}", round(value + (limits["critical"] - limits["nominal"]) * max(0, (time - onset) / timedelta(days=60)), 4))
            for i, onset in enumerate(onsets) for time, value in rows if -180 <= (time - onset).days < 120)
        drifts = run("backtest", drifting, "--model", model)["blocks"][0]
        show(name, f"{calm['years']:.1f}", calm["forecast"]["false_alarms"], calm["straight_line"]["false_alarms"],
             f"{drifts['ended'] - drifts['forecast']['unwarned']} of {drifts['units']}",
             *(f"{drifts[who]['warning_hours'] / 24:.0f}" for who in ("forecast", "straight_line")))


def turbofan():
    channels, learned = [f"s{i}" for i in range(1, 22)], folder / "learned.yaml"

    def engines(name):
        with gzip.open(options.data / f"turbofan/{name}.txt.gz", "rt") as file:
            return write_telemetry(((START + timedelta(hours=int(cells[1])), f"e{cells[0]:0>3}", *cells[5:]) for cells in map(str.split, file)), channels)

    run("learn", engines("train"), "--run-to-failure", "--model", write_model([{"channel": name} for name in channels], "1000h"), "--out", learned)
    squares, held = [], []
    for asset, truth in zip(run("replay", engines("test"), "--model", learned)["assets"], map(int, (options.data / "turbofan/remaining.txt").read_text().split())):
        at, now = asset["blocks"][0]["critical_at"] or {}, datetime.fromisoformat(asset["time"])
        early, median, late = ((datetime.fromisoformat(at[key]) - now) / timedelta(hours=1) if at.get(key) else math.inf for key in ("p05", "p50", "p95"))
        squares.append((min(median, 125) - min(truth, 125)) ** 2)
        held.append(early <= truth <= late)
    print(f"Simulated turbofans: RMSE {math.sqrt(sum(squares) / len(squares)):.2f} cycles, capped at 125; "
          f"the band holds {sum(held)} of {len(held)}; the learned model takes {learned.stat().st_size} bytes")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder of public data, with degradation/, exports/ and turbofan/")
parser.add_argument("--command", default="sparewatch")
options = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    for measure in (degradation, healthy, turbofan):
        measure()
        print()
