#!/usr/bin/env python3
"""Publishes live Yamcs parameters as Sparewatch telemetry. It needs the packages yamcs-client and paho-mqtt 2.

    yamcs_to_mqtt.py CHANNELS ASSET --instance NAME [--yamcs localhost:8090] [--broker localhost]

CHANNELS is a file with one qualified parameter name on each line. docs/guide/ground-systems.md has the whole recipe.
"""
import argparse
import json
from pathlib import Path


def payload(parameters):
    """Makes one message of an update's values, each under the time at which it was measured."""
    by_time = {}
    for parameter in parameters:
        # Yamcs marks a value outside its valid range INVALID. It is passed on, so that the model sees a sensor fault.
        is_measured = parameter.validity_status in (None, "ACQUIRED", "INVALID")
        if is_measured and isinstance(parameter.eng_value, (bool, int, float, str)):
            by_time.setdefault(parameter.generation_time, {})[parameter.name] = parameter.eng_value
    frames = [{"time": time.isoformat(), "values": values} for time, values in sorted(by_time.items())]
    return json.dumps(frames) if frames else None


def main():
    import paho.mqtt.client as mqtt
    from yamcs.client import YamcsClient

    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("channels", type=Path)
    parser.add_argument("asset")
    parser.add_argument("--instance", required=True)
    parser.add_argument("--yamcs", default="localhost:8090")
    parser.add_argument("--broker", default="localhost")
    options = parser.parse_args()

    broker = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    broker.connect(options.broker)
    broker.loop_start()

    def publish(update):
        if message := payload(update.parameters):
            broker.publish(f"sparewatch/{options.asset}/telemetry", message, qos=1)

    names = [name for name in options.channels.read_text().splitlines() if name.startswith("/")]
    processor = YamcsClient(options.yamcs).get_processor(options.instance, "realtime")
    processor.create_parameter_subscription(names, on_data=publish, abort_on_invalid=False).result()


if __name__ == "__main__":
    main()
