# A model with one of each kind of mapping and each choice of words, apart from those that `learn` writes.
version: 1
name: sat
ageing: {critical: 0.2}
assets:
  plain:
  sat-*: {in_service: 2021-03-01}
  sat-2:
    ageing: {critical: 0.3}
    derived: {watts: volts * 3}
    spares: {store: {count: 2}}
    blocks:
      radio:
        switch: {policy: raw, mode: advise}
        standby: cold
        units: {B: {channels: {power: other.power}}}
        parameters:
          power: {low: {dangerous: null}, valid: {max: 30}, modes: {idle: {nominal: 1}}}
          amps: {contexts: {heating: {low: {critical: 0.1}}}}
          lock: {bad_values: {critical: [gone]}}
derived: {watts: volts * amps}
spares: [{id: store, count: 1}]
blocks:
  - id: radio
    units: [A, {name: B, channels: {power: b.power}}]
    standby: hot
    switch: {policy: expected, mode: command}
    parameters:
      - channel: power
        low: {dangerous: 4, critical: 3}
        valid: {min: 0, except: [-127]}
        flat_after: 6h
        conditions: [amps]
        mode_channel: state
        modes: {idle: {nominal: 0}}
      - {channel: amps, high: {dangerous: 9}, contexts: [{name: heating, when: volts > 1, low: {critical: 0.2}}]}
      - {channel: lock, bad_values: {dangerous: [weak], critical: [false]}}
  - {id: pump, spares: store, in_use: volts > 0, persistence: 5s}
parts: {both: {all: [radio, pump]}}
structure: {at_least: 1, of: [both, {not: pump}]}
common_causes: [{id: surge, beta: 0.1, blocks: [radio, pump]}]
batches: {method: gap, h0: 2min}
sources:
  - topic: plant/{asset}
    format: json
    asset: "{asset}"
    time_unit: ms
    date_order: day-first
    quality: {flag: quality, good: [192]}
    channels: {power: p, amps: {from: i, scale: 0.001}}
    events: [{when: {state: dead}, block: radio, type: failure}]
