#!/bin/sh
# Writes random secrets for a Compose file to .env in the current folder. It never overwrites one.
set -euC
umask 077
for name in OPERATOR_PASSWORD MQTT_MONITOR_PASSWORD MQTT_ASSET_PASSWORD INFLUX_PASSWORD INFLUX_TOKEN GRAFANA_PASSWORD \
  NATS_PASSWORD NATS_ROUTE_PASSWORD; do
  echo "$name=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')"
done >.env
echo "Wrote .env. Sign in to the console as operator, with OPERATOR_PASSWORD, and to Grafana as admin, with GRAFANA_PASSWORD."
