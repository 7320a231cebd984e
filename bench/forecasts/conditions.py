#!/usr/bin/env python3
"""Counts false and missed switch alarms on made-up pumps whose temperature follows their load.

    conditions.py COMMAND [PUMPS [FIRST_SEED]]

Each pump is sampled hourly for 65 days. Its nominal value is 50 and its critical limit 90. A worn pump rises by 34 at
equal load, along a straight or an accelerating path, so a switch is due before the end. A sound one does not rise.
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta, timezone
from pathlib import Path

DAYS = 65
WEAR = 34
START = datetime(2025, 1, 1, tzinfo=timezone.utc)
MODEL = """
version: 1
name: pumps
blocks: [{id: pump, reserves: 1, parameters: [{channel: t, nominal: 50, high: {critical: 90}%s}]}]
"""


def ramp(day, start=40):
    return max(0, day - start) / (DAYS - start)


def swing(rng):
    period, phase = rng.uniform(0.4, 2), rng.uniform(0, math.tau)
    return lambda day: 5 * math.sin(math.tau * day / period + phase)


def with_swing(trend):
    def make(rng):
        wave = swing(rng)
        return lambda day: 30 + wave(day) + trend(day)

    return make


def steps(rng):
    levels = [30 + rng.uniform(-8, 8) for _ in range(DAYS + 1)]
    return lambda day: levels[int(day / 3)] + 24 * ramp(3 * int(day / 3))


def linear(load, air):
    return load - 30


# Each shape: the load over time, the temperature's response to load and air, the noise, and the hours between loads.
SHAPES = {
    "Load raised for weeks": (with_swing(lambda day: 28 * ramp(day)), linear, 0.2, 1),
    "Load rising from the start": (with_swing(lambda day: 28 * day / DAYS), linear, 0.2, 1),
    "Load falling as fast as wear rises": (with_swing(lambda day: -WEAR * day / DAYS), linear, 0.2, 1),
    "Quadratic response": (with_swing(lambda day: 22 * ramp(day)), lambda load, air: (load**2 - 900) / 70, 0.2, 1),
    "Saturating response": (with_swing(lambda day: 40 * ramp(day)), lambda load, air: 30 * math.tanh(load / 20 - 1.5), 0.2, 1),
    "Response with a knee": (with_swing(lambda day: 25 * ramp(day)), lambda load, air: 2 * max(0, load - 42), 0.2, 1),
    "Jump to a load never seen": (with_swing(lambda day: 22 * (day > 45)), lambda load, air: (load**2 - 900) / 70, 0.2, 1),
    "Load set anew every three days": (steps, linear, 0.2, 1),
    "Noise of 1.5 on every channel": (with_swing(lambda day: 28 * ramp(day)), linear, 1.5, 1),
    "Load sampled every 4 h, between values": (with_swing(lambda day: 28 * ramp(day)), linear, 0.2, 4),
    "Load times air temperature": (with_swing(lambda day: 14 * ramp(day)), lambda load, air: load * air / 20 - 30, 0.2, 1),
    "Steady load, then a smooth rise": (lambda rng: lambda day: 30 + 30 * ramp(day), linear, 0.2, 1),
    "Smooth rise from the start": (lambda rng: lambda day: 30 + 30 * day / DAYS, linear, 0.2, 1),
    "Smooth rise from the start, noise of 1.5": (lambda rng: lambda day: 30 + 30 * day / DAYS, linear, 1.5, 1),
    "Steady load": (lambda rng: lambda day: 30, linear, 0.2, 1),
}


def rows(name, seed, is_worn):
    make_load, respond, noise, load_hours = SHAPES[name]
    rng = random.Random(f"{name}/{seed}")
    load, weather, power = make_load(rng), swing(rng), rng.choice([1, 2])
    asset = f"{'worn' if is_worn else 'sound'}-{seed}"
    for hour in range(24 * DAYS):
        day, time = hour / 24, START + timedelta(hours=hour)
        air = 20 + weather(day) / 2 + 4 * day / DAYS
        wear = WEAR * (day / DAYS) ** power if is_worn else 0
        yield time, asset, "t", 50 + respond(load(day), air) + wear + rng.gauss(0, noise)
        if "air" in name:
            yield time, asset, "air", air + rng.gauss(0, noise)
        if hour % load_hours == 0:
            late = 0.5 if load_hours > 1 else 0
            yield time + timedelta(hours=late), asset, "load", load(day + late / 24) + rng.gauss(0, noise)


def forecast_alarms(command, folder, keys):
    """The pumps for which a switch was due while they had not yet been critical."""
    (folder / "model.yaml").write_text(MODEL % keys)
    replay = [command, "replay", folder / "pumps.csv", "--model", folder / "model.yaml", "--json"]
    alarms = json.loads(subprocess.run(replay, capture_output=True, check=False).stdout)["alarms"]
    first = {}
    for alarm in sorted(alarms, key=lambda alarm: (alarm["raised_at"], alarm["kind"])):
        if alarm["kind"] in ("critical", "switch_due"):
            first.setdefault(alarm["asset"], alarm["kind"])
    return {asset for asset, kind in first.items() if kind == "switch_due"}


def main(command, pumps="10", first_seed="0"):
    seeds = range(int(first_seed), int(first_seed) + int(pumps))
    print("| Shape | False | Missed | False without | Missed without |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in SHAPES:
            samples = sorted(row for seed in seeds for is_worn in (False, True) for row in rows(name, seed, is_worn))
            lines = (f"{time.isoformat()},{asset},{channel},{value:.3f}\n" for time, asset, channel, value in samples)
            (folder / "pumps.csv").write_text("time,asset,channel,value\n" + "".join(lines))
            cells = []
            for keys in (f", conditions: [{'load, air' if 'air' in name else 'load'}]", ""):
                due = forecast_alarms(command, folder, keys)
                cells += [sum(f"sound-{seed}" in due for seed in seeds), sum(f"worn-{seed}" not in due for seed in seeds)]
            print(f"| {name} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
