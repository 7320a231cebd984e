#!/usr/bin/env python3
"""Drafts, checks, updates and replays a mission database at two sizes, and prints the seconds and their ratio.

    python3 bench/definitions/large_database.py PATH/TO/sparewatch [--parameters 10000] [--per-block 50]

Each parameter has four limits. One in ten also has limits for a mode, and one in ten for a context of two channels.
The update moves a limit of every parameter. A ratio above 10 would mean that a step is worse than linear.
"""
import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

ROWS = 20


def ranges(low):
    return (f'<StaticAlarmRanges><WarningRange minExclusive="{low}" maxExclusive="9"/>'
            '<CriticalRange minExclusive="5" maxExclusive="10"/></StaticAlarmRanges>')


def xtce_type(index, low):
    mode = '<Comparison parameterRef="/Sat/Mode" value="1"/>'
    both = f'<ComparisonList>{mode}<Comparison parameterRef="/Sat/Load" comparisonOperator="&gt;" value="{index}"/></ComparisonList>'
    match = {0: mode, 1: both}.get(index % 10)
    context = f"<ContextAlarmList><ContextAlarm>{ranges(6)}<ContextMatch>{match}</ContextMatch></ContextAlarm></ContextAlarmList>"
    return (f'<FloatParameterType name="T{index}"><UnitSet><Unit>V</Unit></UnitSet>'
            f'<DefaultAlarm>{ranges(low)}</DefaultAlarm>{context if match else ""}</FloatParameterType>\n')


def system(name, types, parameters, inner=""):
    return (f'<SpaceSystem name="{name}"><TelemetryMetaData><ParameterTypeSet>\n{types}</ParameterTypeSet>'
            f"<ParameterSet>\n{parameters}</ParameterSet></TelemetryMetaData>{inner}</SpaceSystem>\n")


def xtce(blocks, low):
    inner = "".join(
        system(f"S{block[0]}", "".join(xtce_type(index, low) for index in block),
               "".join(f'<Parameter name="P{index}" parameterTypeRef="T{index}"/>\n' for index in block))
        for block in blocks)
    selectors = '<Parameter name="Mode" parameterTypeRef="N"/><Parameter name="Load" parameterTypeRef="N"/>'
    return system("Sat", '<IntegerParameterType name="N"/>', selectors, inner)


def openc3(blocks, low):
    def item(index):
        other_set = "    LIMITS TVAC 3 ENABLED 5 6 9 10\n" if index % 10 == 0 else ""
        return f"  APPEND_ITEM P{index} 32 FLOAT\n    UNITS Volts V\n    LIMITS DEFAULT 3 ENABLED 5 {low} 9 10\n{other_set}"

    return "".join(f"TELEMETRY SAT S{block[0]} BIG_ENDIAN\n" + "".join(map(item, block)) for block in blocks)


def measure(command, write, count, per_block):
    seconds = {}

    def run(step, *words):
        start = time.perf_counter()
        output = subprocess.run([command, *map(str, words), "--json"], stdout=subprocess.PIPE, check=True).stdout
        seconds[step] = time.perf_counter() - start
        return json.loads(output)

    blocks = [range(start, min(count, start + per_block)) for start in range(0, count, per_block)]
    with tempfile.TemporaryDirectory() as name:
        database, model, history = (Path(name, file) for file in ("database", "model.yaml", "history.csv"))
        database.write_text(write(blocks, low=7))
        channels = run("draft", "init", database, "--out", model)["channels"]
        assert run("check", "check", model)["parameters"] == count
        database.write_text(write(blocks, low=7.1))
        assert len(run("update", "init", database, "--out", model)["changes"]) == count
        rows = [f"2026-01-01T{hour:02}:00:00Z" + ",8" * len(channels) for hour in range(ROWS)]
        history.write_text("\n".join([",".join(["time", *channels]), *rows]))
        status = run("replay", "replay", history, "--model", model)
        states = [parameter["state"] for block in status["assets"][0]["blocks"] for parameter in block["parameters"]]
        assert states == ["normal"] * count
    return seconds


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("command")
    parser.add_argument("--parameters", type=int, default=10_000)
    parser.add_argument("--per-block", type=int, default=50)
    options = parser.parse_args()
    for write in (xtce, openc3):
        small, large = (
            measure(options.command, write, count, options.per_block)
            for count in (options.parameters // 10, options.parameters))
        for step in large:
            print(f"{write.__name__:7}{step:7}{small[step]:7.2f} s{large[step]:7.2f} s   ratio {large[step] / small[step]:.1f}", flush=True)


if __name__ == "__main__":
    main()
