# Forty platforms for five years. The rates are invented: upsets are common, wear is sure, and sudden losses are rare.
version: 1
model: model.yaml
seed: 1
assets: {count: 40, prefix: platform-}
duration: 5y
interval: 2h
packets: {delay: 30s, twice: 0.01}

channels:
  battery.voltage: {noise: 0.02, swing: 0.03, spikes: 0.00005}
  bus.voltage: {noise: 0.008, spikes: 0.00005}
  computer.temperature: {noise: 0.5, swing: 1.5, spikes: 0.00005}
  transmitter.power: {noise: 0.08, spikes: 0.00005}
  receiver.noise: {noise: 0.3, spikes: 0.00005}
  payload.detector: {noise: 0.2, swing: 0.4, spikes: 0.00005}

wear:
  - {channel: battery.voltage, shape: knee, life: 3y, scatter: 0.3, roughness: 0.3}
  - {channel: transmitter.power, shape: accelerating, life: 2.5y, scatter: 0.5, roughness: 0.3}
  - {channel: receiver.noise, shape: linear, life: 6y, scatter: 0.5, roughness: 0.5}
  - {channel: payload.detector, shape: accelerating, life: 6y, scatter: 0.4, roughness: 0.3}

failures:
  - {block: computer, every: 90d, spread: 0.6, delay: 4s, repair: 2min, message: watchdog reset}
  - {block: bus, every: 240d, spread: 0.8, delay: 3s, repair: 4min, message: latch-up protection tripped}

unit_failures:
  - {block: battery, every: 15y, while: active, shows: reading, drags: true}
  - {block: battery, every: 40y, while: idle, message: failed its checkout}
  - {block: converter-a, every: 12y}
  - {block: converter-b, every: 12y}
  - {block: computer, every: 10y, while: active}
  - {block: computer, every: 30y, while: idle, message: failed its checkout}
  - {block: transmitter, every: 10y, while: active}
  - {block: transmitter, every: 15y, while: active, shows: reading}
  - {block: transmitter, every: 20y, while: idle, message: failed its checkout}
  - {block: transmitter, every: 60y, while: idle, shows: reading}
  - {block: receiver, every: 20y}
  - {block: receiver, every: 20y, shows: reading}
  - {block: payload, every: 15y}

sags:
  - {block: bus, every: 180d, lasts: 8min, scatter: 0.9, interval: 10s}

sensor_faults:
  - {channel: computer.temperature, reads: -127, every: 1y, lasts: 6h, scatter: 1}
  - {channel: payload.detector, reads: -127, every: 2y, lasts: 6h, scatter: 1}

gaps:
  - {every: 120d, lasts: 6h, scatter: 1}

swaps:
  - {block: computer, every: 180d}
  - {block: receiver, every: 1y}

replacements:
  - {every: 122d}
