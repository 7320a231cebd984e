# A platform in low orbit that a crew visits three times a year.
version: 1
name: platform
horizon: 90d
lead_time: 30d
stale_after: 8h

blocks:
  - id: battery
    mtbf: 15y
    reserves: 1
    feeds: [bus]
    parameters:
      - {channel: battery.voltage, nominal: 8.1, low: {critical: 6.8}}

  - id: bus
    feeds: [computer, payload, converter-a, converter-b]
    parameters:
      - {channel: bus.voltage, nominal: 5, low: {critical: 4.6}}

  - {id: converter-a, mtbf: 12y, feeds: [transmitter]}
  - {id: converter-b, mtbf: 12y, feeds: [transmitter]}

  - id: computer
    mtbf: 10y
    reserves: 1
    feeds: [payload]
    parameters:
      - channel: computer.temperature
        nominal: 28
        low: {critical: -15}
        high: {critical: 70}
        valid: {min: -60, max: 150, except: [-127]}

  - id: transmitter
    mtbf: 6y
    reserves: 2
    parameters:
      - {channel: transmitter.power, nominal: 33, low: {critical: 29}}

  - id: receiver
    mtbf: 10y
    standby: hot
    units:
      - {name: A, channels: {receiver.noise: receiver-a.noise}}
      - {name: B, channels: {receiver.noise: receiver-b.noise}}
    active: receiver.side
    parameters:
      - {channel: receiver.noise, nominal: -118, high: {switch: -108.4, critical: -106}}

  - id: payload
    mtbf: 15y
    parameters:
      - channel: payload.detector
        nominal: -35
        low: {critical: -55}
        high: {critical: -20}
        valid: {except: [-127]}

structure:
  all: [battery, bus, {any: [converter-a, converter-b]}, computer, transmitter, receiver, payload]
