# What befalls the ground station of `sparewatch demo`. It is always heard.
version: 1
model: station-model.yaml
seed: 1
assets: [svalbard]
duration: 90d
history: 60d
interval: 1h
live_interval: 3s

channels:
  azimuth.current: {noise: 0.15, resolution: 0.01}
  elevation.current: {noise: 0.15, resolution: 0.01}
  amplifier.power: {noise: 1.5, resolution: 0.1}

wear:
  # Its amplifier fades, with weeks to spare. The crew is on site, so the advice names no pass.
  - {channel: amplifier.power, units: [0], onset: 25d, life: 85d, roughness: 0.2}
