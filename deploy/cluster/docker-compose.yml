# Three nodes, three NATS servers and mosquitto; see docs/guide/cluster.md.
#   cd deploy/cluster && sh ../make-secrets.sh && docker compose up --build
# This runs on one host, so it is for rehearsing faults. In use, give each node and its NATS server a machine.

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-often: &often
  interval: 5s
  timeout: 5s
  retries: 24

# The servers publish no port: only the nodes need them, and their monitoring ports take no password.
x-nats: &nats
  <<: *confined
  image: docker.io/library/nats:2.10.27-alpine
  command: [nats-server, --config, /nats/nats.conf]
  healthcheck:
    <<: *often
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz?js-enabled-only=true"]

# NATS parses a variable as it does its file. Without the inner quotes, a password that begins with a digit is misread.
x-nats-environment: &nats-environment
  NATS_PASSWORD: '"${NATS_PASSWORD:?run deploy/make-secrets.sh}"'
  NATS_ROUTE_PASSWORD: '"${NATS_ROUTE_PASSWORD:?run deploy/make-secrets.sh}"'
  NATS_ROUTES: >-
    ["nats://route:${NATS_ROUTE_PASSWORD:?run deploy/make-secrets.sh}@nats-1:6222",
    "nats://route:${NATS_ROUTE_PASSWORD:?run deploy/make-secrets.sh}@nats-2:6222",
    "nats://route:${NATS_ROUTE_PASSWORD:?run deploy/make-secrets.sh}@nats-3:6222"]

# A node waits for a quorum by itself. The condition makes sure that its first start can check all three servers.
x-node: &node
  <<: *confined
  build: ../..
  command: [run]
  depends_on:
    mosquitto: {condition: service_healthy}
    nats-1: {condition: service_healthy}
    nats-2: {condition: service_healthy}
    nats-3: {condition: service_healthy}
  stop_grace_period: 45s
  healthcheck:
    <<: *often
    test: [CMD, bash, /app/ready.sh]

# Any node may come to own any shard, so add SPAREWATCH_NOTIFY and SPAREWATCH_INFLUX here, for all of them.
x-node-environment: &node-environment
  SPAREWATCH_MODEL: /model/model.yaml
  SPAREWATCH_SHARDS: "3"
  SPAREWATCH_LISTEN: http://0.0.0.0:8080
  # Plain HTTP is safe only while the ports below stay on loopback.
  SPAREWATCH_ALLOW_UNENCRYPTED: "true"
  SPAREWATCH_OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?run deploy/make-secrets.sh}
  SPAREWATCH_BROKER: mqtt://mosquitto:1883
  SPAREWATCH_BROKER_USER: monitor
  SPAREWATCH_BROKER_PASSWORD: ${MQTT_MONITOR_PASSWORD:?run deploy/make-secrets.sh}
  SPAREWATCH_CLUSTER: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
  SPAREWATCH_CLUSTER_MONITORING: http://nats-1:8222,http://nats-2:8222,http://nats-3:8222
  SPAREWATCH_CLUSTER_USER: sparewatch
  SPAREWATCH_CLUSTER_PASSWORD: ${NATS_PASSWORD:?run deploy/make-secrets.sh}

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
    volumes: ["../mosquitto:/mosquitto/config:ro,z", "mosquitto:/mosquitto/data"]
    healthcheck:
      <<: *often
      test: [CMD, nc, -z, 127.0.0.1, "1883"]

  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-1}
    volumes: ["./nats:/nats:ro,z", "nats-1:/data"]

  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-2}
    volumes: ["./nats:/nats:ro,z", "nats-2:/data"]

  nats-3:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-3}
    volumes: ["./nats:/nats:ro,z", "nats-3:/data"]

  node-a:
    <<: *node
    environment: {<<: *node-environment, SPAREWATCH_NODE: a}
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["../../examples/demo:/model:ro,z", "node-a:/data"]

  node-b:
    <<: *node
    environment: {<<: *node-environment, SPAREWATCH_NODE: b}
    ports: ["127.0.0.1:8082:8080"]
    volumes: ["../../examples/demo:/model:ro,z", "node-b:/data"]

  node-c:
    <<: *node
    environment: {<<: *node-environment, SPAREWATCH_NODE: c}
    ports: ["127.0.0.1:8083:8080"]
    volumes: ["../../examples/demo:/model:ro,z", "node-c:/data"]

volumes:
  mosquitto:
  nats-1:
  nats-2:
  nats-3:
  node-a:
  node-b:
  node-c:
