# A ground station: the second model behind `sparewatch demo`.
version: 1
name: demo-station
assets: [svalbard]
horizon: 90d
lead_time: 14d
stale_after: 3h

# The two antenna motors are alike, so they share their spares.
spares:
  - {id: motor-store, count: 2}

blocks:
  - id: azimuth-motor
    mtbf: 6y
    spares: motor-store
    parameters:
      - {channel: azimuth.current, unit: A, nominal: 6, high: {dangerous: 9, critical: 11}}
  - id: elevation-motor
    mtbf: 6y
    spares: motor-store
    parameters:
      - {channel: elevation.current, unit: A, nominal: 6, high: {dangerous: 9, critical: 11}}

  - id: amplifier
    mtbf: 5y
    reserves: 1
    parameters:
      - {channel: amplifier.power, unit: W, nominal: 200, low: {dangerous: 160, critical: 130}}

  - id: modem
    mtbf: 12y
    reserves: 1
    standby: hot
    parameters:
      - {channel: modem.status, bad_values: {dangerous: [degraded], critical: [fault]}}
