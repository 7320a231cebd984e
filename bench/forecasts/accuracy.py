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
from collections import namedtuple
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import linear_regression, mean, median

import coverage_plot

START = datetime(2020, 1, 1)
LIFE_PERCENTS = (30, 50, 70, 90)
MIN_SAMPLES = 5
FOLDS = 4
MAX_ERROR_FACTOR = 10  # a missing or wild forecast counts as wrong by this factor

Forecast = namedtuple("Forecast", "left line early median late")  # remaining lives in hours, the true one first
Score = namedtuple("Score", "error before_early before_median before_late early_share")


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


def wear_of(value, limits):
    return (value - limits["nominal"]) / (limits["critical"] - limits["nominal"])


def life_of(samples, limits):
    """The hour at which the centred median of five samples first passes the limit, or None."""
    wear = [wear_of(value, limits) for _, value in samples]
    smooth = wear[:2] + [median(wear[i - 2:i + 3]) for i in range(2, len(wear) - 2)] + wear[-2:]
    for ((hour, _), before), ((next_hour, _), after) in pairwise(zip(samples, smooth)):
        if before >= 1:
            return None
        if after >= 1:
            return hour + (next_hour - hour) * (1 - before) / (after - before)
    return None


def line_wait(samples, limits):
    """The hours left by a straight line through the last quarter of the samples."""
    recent = samples[-max(3, len(samples) // 4):]
    rate, level = linear_regression([hour - samples[-1][0] for hour, _ in recent],
                                    [wear_of(value, limits) for _, value in recent])
    return (1 - level) / rate if rate > 0 else math.inf


def write_units(units):
    return write_telemetry(sorted((START + timedelta(hours=hour), unit, value)
                                  for unit, samples in units.items() for hour, value in samples))


def forecast_units(units, lives, limits, model):
    """Each history is cut before it is replayed, so a forecast cannot see what came next."""
    cuts = {f"{unit}-{percent}": [sample for sample in units[unit] if sample[0] <= life * percent / 100]
            for unit, life in lives.items() for percent in LIFE_PERCENTS}
    cuts = {name: samples for name, samples in cuts.items() if len(samples) >= MIN_SAMPLES}
    if not cuts:
        return
    for asset in run("replay", write_units(cuts), "--model", model)["assets"]:
        samples, times = cuts[asset["id"]], asset["blocks"][0].get("critical_at") or {}
        now = START + timedelta(hours=samples[-1][0])
        waits = [(datetime.fromisoformat(times[key]).replace(tzinfo=None) - now) / timedelta(hours=1)
                 if times.get(key) else math.inf for key in ("p05", "p50", "p95")]
        yield Forecast(lives[asset["id"].rpartition("-")[0]] - samples[-1][0], line_wait(samples, limits), *waits)


def forecast_set(name, limits):
    """The forecasts from each unit's own trend, and those after learning from the units of the other folds."""
    units = {}
    with (options.data / f"degradation/{name}.csv").open() as file:
        for row in csv.DictReader(file):
            units.setdefault("u" + row["unit"], []).append((float(row["hours"]), float(row["value"])))
    lives = {unit: life for unit, samples in units.items() if (life := life_of(samples, limits))}
    model, taught = write_model(with_limits(limits), "20000h"), folder / "learned.yaml"
    own, learned = list(forecast_units(units, lives, limits, model)), []
    for fold in range(FOLDS):
        unseen = dict(list(lives.items())[fold::FOLDS])
        history = write_units({unit: samples for unit, samples in units.items() if unit not in unseen})
        run("learn", history, "--model", model, "--out", taught)
        learned += forecast_units(units, unseen, limits, taught)
    return own, learned


def log_error(wait, left):
    return abs(math.log(min(max(wait / left, 1 / MAX_ERROR_FACTOR), MAX_ERROR_FACTOR)))


def score(forecasts):
    """A missing forecast counts in the error. The band is judged wherever there is a 5% time."""
    banded = [each for each in forecasts if each.early < math.inf]
    return Score(error=mean(log_error(each.median, each.left) for each in forecasts),
                 before_early=mean(each.left < each.early for each in banded),
                 before_median=mean(each.left < each.median for each in banded),
                 before_late=mean(each.left <= each.late for each in banded),
                 early_share=median(min(max(each.early / each.left, 0), 1) for each in banded))


def cells_of(scored):
    return (f"{scored.error:.2f}", f"{scored.before_early:.0%}", f"{scored.before_late - scored.before_early:.0%}",
            f"{scored.early_share:.2f}")


def degradation():
    measures = ("error", "too late", "holds", "5% time")
    show("Set", "Forecasts", "Line's error", "Own trend: error", *measures[1:], "Learned: error", *measures[1:])
    line_errors, own_scores, learned_scores = [], [], []
    for name, limits in json.loads((options.data / "degradation/limits.json").read_text()).items():
        own, learned = forecast_set(name, limits)
        line_errors.append(mean(log_error(each.line, each.left) for each in own))
        own_scores.append(score(own))
        learned_scores.append(score(learned))
        show(name, len(own), f"{line_errors[-1]:.2f}", *cells_of(own_scores[-1]), *cells_of(learned_scores[-1]))
    line = mean(line_errors)
    own, learned = (Score(*map(mean, zip(*scores))) for scores in (own_scores, learned_scores))
    show("Mean", "", f"{line:.2f}", *cells_of(own), *cells_of(learned))
    print(f"Error as a share of the line's: {own.error / line:.2f} from the own trend, {learned.error / line:.2f} with learning")
    if options.plot:
        panels = {"From the unit's own trend": own_scores, "With earlier units": learned_scores}
        options.plot.write_text(coverage_plot.draw({
            title: [(each.before_early, each.before_median, each.before_late) for each in scores]
            for title, scores in panels.items()}))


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


def turbofan(data="turbofan", settings=0):
    """`settings` is how many of the three operating settings are sent, as channels like any other."""
    channels, learned = [f"s{i}" for i in range(1, 22 + settings)], folder / "learned.yaml"

    def engines(name):
        with gzip.open(options.data / f"{data}/{name}.txt.gz", "rt") as file:
            return write_telemetry(((START + timedelta(hours=int(cells[1])), f"e{cells[0]:0>3}", *cells[5 - settings:]) for cells in map(str.split, file)), channels)

    run("learn", engines("train"), "--run-to-failure", "--model", write_model([{"channel": name} for name in channels], "1000h"), "--out", learned)
    squares, held = [], []
    for asset, truth in zip(run("replay", engines("test"), "--model", learned)["assets"], map(int, (options.data / data / "remaining.txt").read_text().split())):
        at, now = asset["blocks"][0]["critical_at"] or {}, datetime.fromisoformat(asset["time"])
        early, middle, late = ((datetime.fromisoformat(at[key]) - now) / timedelta(hours=1) if at.get(key) else math.inf for key in ("p05", "p50", "p95"))
        squares.append((min(middle, 125) - min(truth, 125)) ** 2)
        held.append(early <= truth <= late)
    print(f"Simulated engines of {data}: RMSE {math.sqrt(sum(squares) / len(squares)):.2f} cycles, capped at 125; "
          f"the band holds {sum(held)} of {len(held)}; the learned model takes {learned.stat().st_size} bytes")


def regimes():
    turbofan("turbofan-regimes", settings=3)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder of public data, with degradation/, exports/, turbofan/ and turbofan-regimes/")
parser.add_argument("--command", default="sparewatch")
parser.add_argument("--plot", type=Path, help="where to write the SVG of stated against observed chances")
options = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    for measure in (degradation, healthy, turbofan, regimes):
        measure()
        print()
