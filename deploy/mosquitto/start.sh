#!/bin/sh
# Makes the password file from the environment, then becomes the broker.
set -eu
umask 077

# Mosquitto wants both files to be its own and private, which files mounted from the host are not.
# /tmp is in memory, so the passwords never reach a disk.
mkdir -p /tmp/secrets
cat /mosquitto/config/acl >/tmp/secrets/acl
printf 'monitor:%s\nasset:%s\n' "$MQTT_MONITOR_PASSWORD" "$MQTT_ASSET_PASSWORD" >/tmp/secrets/passwords
mosquitto_passwd -U /tmp/secrets/passwords

exec mosquitto -c /mosquitto/config/mosquitto.conf
