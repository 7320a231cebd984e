# A hundred of the demo's satellites, heard only in passes, each wearing at its own pace.
version: 1
model: model.yaml
seed: 7
assets: {count: 100, prefix: sat-}
duration: 60d
interval: 5min
orbit: {channel: orbit.light}
passes: {every: 95min, length: 10min, missed: 0.1, stations: [Svalbard, Troll, Inuvik], notice: 7d}
protection: 1d

channels:
  array.current: {noise: 0.02, resolution: 0.01}
  battery.voltage: {noise: 0.02, swing: 0.08, spikes: 0.001, resolution: 0.01}
  payload.detector: {noise: 0.2, swing: 0.6, resolution: 0.05}

wear:
  - {channel: battery.voltage, shape: knee, life: 200d, scatter: 0.7, roughness: 0.3}
  - {channel: payload.detector, shape: accelerating, onset: 10d, life: 300d, scatter: 0.9}

steps:
  - {channel: bus.voltage, assets: [sat-7], at: 40d, by: -0.5, lasts: 6h}

failures:
  - {block: power-bus, every: 40d, spread: 0.7, delay: 3s, repair: 5min}
