#!/usr/bin/env python3
"""Publishes live OpenC3 items as Sparewatch telemetry. It needs the packages openc3 and paho-mqtt 2.

    openc3_to_mqtt.py CHANNELS ASSET [--target NAME] [--broker localhost]

CHANNELS is a file with one channel on each line. docs/guide/ground-systems.md has the whole recipe.
"""
import argparse
import json
from pathlib import Path

LIMITS_SET = "LIMITS_SET"


def stream_items(channels, target):
    """Pairs each item's key in the stream with the channel name under which OpenC3 is to return it."""
    items = []
    for channel in channels:
        steps = channel.upper().split("__")
        if len(steps) == 2 and not target:
            raise SystemExit(f"{channel} names no target, so give --target")
        if len(steps) in (2, 3):
            key = ["DECOM", "TLM", (target or steps[0]).upper(), *steps[-2:], "CONVERTED"]
            items.append(["__".join(key), channel])
    return items


def payload(packets, limits_set):
    """Makes one message of a batch of packets. The limits set goes with each, so that it is never older than they are."""
    frames = []
    for packet in packets:
        values = {
            name: value
            for name, value in packet.items()
            if not name.startswith("__") and isinstance(value, (bool, int, float, str))
        }
        frames.append({"time": packet["__time"], "values": {LIMITS_SET: limits_set, **values}})
    return json.dumps(frames)


def main():
    import paho.mqtt.client as mqtt
    from openc3.script import get_limits_set
    from openc3.script.web_socket_api import StreamingWebSocketApi

    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("channels", type=Path)
    parser.add_argument("asset")
    parser.add_argument("--target")
    parser.add_argument("--broker", default="localhost")
    options = parser.parse_args()

    broker = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    broker.connect(options.broker)
    broker.loop_start()

    with StreamingWebSocketApi() as stream:
        stream.add(items=stream_items(options.channels.read_text().splitlines(), options.target))
        while (packets := stream.read()) is not None:
            if packets:
                broker.publish(f"sparewatch/{options.asset}/telemetry", payload(packets, get_limits_set()), qos=1)
    raise SystemExit("OpenC3 closed the stream")


if __name__ == "__main__":
    main()
