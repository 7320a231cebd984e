# The monitor with mosquitto, InfluxDB, Grafana and the demo's simulated fleet; see docs/guide/deployment.md.
#   sh deploy/make-secrets.sh && docker compose up --build
# Images have their full names, since Podman assumes no registry. The option z lets SELinux share a folder of the host.

x-confined: &confined
  restart: unless-stopped
  read_only: true
  # Docker gives a read-only container no /tmp of its own. Podman takes no owner among these options.
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-often: &often
  interval: 5s
  timeout: 5s
  retries: 24

services:
  mosquitto:
    <<: *confined
    image: docker.io/library/eclipse-mosquitto:2.1.2-alpine
    user: "1883:1883"
    entrypoint: [/bin/sh, /mosquitto/config/start.sh]
    environment:
      MQTT_MONITOR_PASSWORD: ${MQTT_MONITOR_PASSWORD:?run deploy/make-secrets.sh}
      MQTT_ASSET_PASSWORD: ${MQTT_ASSET_PASSWORD:?run deploy/make-secrets.sh}
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./deploy/mosquitto:/mosquitto/config:ro,z
      - mosquitto:/mosquitto/data
    healthcheck:
      <<: *often
      test: [CMD, nc, -z, 127.0.0.1, "1883"]

  influxdb:
    image: docker.io/library/influxdb:2.9.1
    restart: unless-stopped
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_PASSWORD:?run deploy/make-secrets.sh}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?run deploy/make-secrets.sh}
      DOCKER_INFLUXDB_INIT_ORG: sparewatch
      DOCKER_INFLUXDB_INIT_BUCKET: sparewatch
      INFLUXD_REPORTING_DISABLED: "true"
    ports: ["127.0.0.1:8086:8086"]
    volumes:
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      <<: *often
      test: [CMD, influx, ping, --host, "http://127.0.0.1:8086"]

  grafana:
    image: docker.io/grafana/grafana:13.1.3
    restart: unless-stopped
    depends_on:
      influxdb: {condition: service_healthy}
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run deploy/make-secrets.sh}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/sparewatch/fleet.json
      GF_DATE_FORMATS_INTERVAL_HOUR: YYYY-MM-DD HH:mm
      GF_DATE_FORMATS_INTERVAL_DAY: YYYY-MM-DD
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      SPAREWATCH_INFLUX: http://influxdb:8086
      SPAREWATCH_BUCKET: sparewatch
      SPAREWATCH_INFLUX_TOKEN: ${INFLUX_TOKEN:?run deploy/make-secrets.sh}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./dashboards/provisioning:/etc/grafana/provisioning:ro,z
      - ./dashboards/json:/etc/grafana/sparewatch:ro,z
      - grafana:/var/lib/grafana
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

  # It does not wait for InfluxDB: alarms must not depend on it, and its points are sent when it is back.
  monitor:
    <<: *confined
    build: .
    command: [run]
    depends_on:
      mosquitto: {condition: service_healthy}
    environment:
      SPAREWATCH_MODEL: /model/model.yaml
      SPAREWATCH_LISTEN: http://0.0.0.0:8080
      # Plain HTTP is safe only while the port below stays on loopback.
      SPAREWATCH_ALLOW_UNENCRYPTED: "true"
      SPAREWATCH_OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?run deploy/make-secrets.sh}
      SPAREWATCH_BROKER: mqtt://mosquitto:1883
      SPAREWATCH_BROKER_USER: monitor
      SPAREWATCH_BROKER_PASSWORD: ${MQTT_MONITOR_PASSWORD:?run deploy/make-secrets.sh}
      SPAREWATCH_INFLUX: http://influxdb:8086
      SPAREWATCH_INFLUX_ORG: sparewatch
      SPAREWATCH_BUCKET: sparewatch
      SPAREWATCH_INFLUX_TOKEN: ${INFLUX_TOKEN:?run deploy/make-secrets.sh}
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./examples/demo:/model:ro,z
      - monitor:/data
    stop_grace_period: 45s
    healthcheck:
      <<: *often
      test: [CMD, bash, /app/ready.sh]

  # It waits until the monitor has subscribed, or its history would go unheard. Remove it to watch real assets.
  simulator:
    <<: *confined
    build: .
    command: [simulate, --resume, /data/simulator.json]
    restart: on-failure
    depends_on:
      monitor: {condition: service_healthy}
    environment:
      SPAREWATCH_BROKER: mqtt://mosquitto:1883
      SPAREWATCH_BROKER_USER: asset
      SPAREWATCH_BROKER_PASSWORD: ${MQTT_ASSET_PASSWORD:?run deploy/make-secrets.sh}
    volumes: ["simulator:/data"]
    healthcheck:
      <<: *often
      test: [CMD, test, -f, /data/simulator.json]

volumes:
  mosquitto:
  influxdb:
  influxdb-config:
  grafana:
  monitor:
  simulator:
