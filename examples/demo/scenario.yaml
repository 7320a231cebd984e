# What befalls the three satellites of `sparewatch demo`.
version: 1
model: model.yaml
seed: 1
assets: [aurora, borealis, corona]
duration: 90d
history: 60d        # already past when the scenario is played live
interval: 20min
live_interval: 3s
orbit: {period: 95min, channel: orbit.light}
# Each satellite is in a pass as the history ends, so that you see what follows at once.
passes: {every: 190min, length: 15min, at: history + 0s, recorder: true, stations: [Svalbard, Troll, Inuvik]}
protection: 6h      # a satellite bears a worn-out unit this long, then switches by itself

channels:
  array.current: {noise: 0.02, resolution: 0.01}
  battery.voltage: {noise: 0.02, swing: 0.08, spikes: 0.0005, resolution: 0.001}
  battery.temperature: {noise: 0.3, swing: 3, resolution: 0.1}
  bus.voltage: {noise: 0.01, spikes: 0.0005, resolution: 0.001}
  computer.temperature: {noise: 0.5, swing: 4, resolution: 0.25}
  transmitter.power: {noise: 0.08, resolution: 0.01}
  receiver.noise: {noise: 0.4, resolution: 0.1}
  wheel-x.current: {noise: 2.5, resolution: 0.1}
  wheel-y.current: {level: 124, noise: 2.5, resolution: 0.1}
  wheel-z.current: {level: 117, noise: 2.5, resolution: 0.1}
  wheel-skew.current: {noise: 2.5, spikes: 0.0005, resolution: 0.1}
  payload.detector: {noise: 0.2, swing: 0.6, resolution: 0.05}

wear:
  # aurora's battery is due for a switch, which is left for you to confirm.
  - {channel: battery.voltage, assets: [aurora], units: [0], onset: 25d, life: 51d, roughness: 0.3}
  # borealis's detector cooler is due too, and is switched while you watch.
  - {channel: payload.detector, assets: [borealis], units: [0], onset: 22d, life: 50d, roughness: 0.3}
  # corona's transmitter faded weeks ago, and Sparewatch commanded the switch in time, past a dead spare.
  - {channel: transmitter.power, assets: [corona], units: [0], onset: 5d, life: 38d, roughness: 0.3}
  # One of its wheels has begun to drift, with weeks to spare.
  - {channel: wheel-y.current, assets: [corona], units: [0], onset: 20d, life: 100d, roughness: 0.3}

unit_failures:
  - {block: transmitter, assets: [corona], unit: 1, at: 15d, message: failed its checkout}

switches:
  - {block: payload, assets: [borealis], at: history + 25s, unit: 1}

failures:
  - {block: computer, every: 12d, spread: 0.7, delay: 4s, repair: 2min, message: watchdog reset}
  - {block: power-bus, every: 30d, spread: 0.8, delay: 3s, repair: 4min, message: latch-up protection tripped}
  - {block: power-bus, assets: [corona], at: history + 40s, spread: 1, delay: 2s, repair: 90s, message: latch-up protection tripped}
