namespace Sparewatch.Ingest.Tests.Models.Editing;

/// <summary>A model written in every style that people mix.</summary>
internal static class Untidy
{
    public const string Model = """
        # 1 A model 🛰 with # in a comment
        version: 1
        name: "sat"   # 2
        horizon: 30d

        blocks:
        # 3
        - id: battery   # 4
          <<: &unit {mtbf: 27000h, reserves: 1}
          feeds: [radio, "wheel x"]
          parameters:
            - channel: eps.voltage
              unit: "V # not a comment"
              nominal: 8.1
              # 5
              low: &low {dangerous: 7.4, critical: 6.8}
        - {id: radio, <<: *unit,   # 6
           parameters: [{channel: radio.voltage, nominal: 8.1, low: *low}], }
        -
          # 7
          id: wheel x
          feeds: wheel-y
          initial_reliability: 0.9
        - id: 'wheel-y'
          standby: >-
            hot

        common_causes:
          - id: wheels
            beta: 0.1
            blocks:
              - wheel x  # 8
              - wheel-y
              - radio
        parts:
          link: radio # 9
          pointing:
            at_least: 1   # 10
            of: [
              wheel x,   # 11
              wheel-y,
            ]
        structure:
          all:   # 12
            - link
            - any:
                # 13
                - pointing
                - not: {all: [battery, any: [radio, wheel-y]]}   # 14
            - battery
        # 15
        """;
}
