using System.Globalization;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

/// <summary>Small made-up histories: a pump whose current grows with the cube of its age, and two channels with no limits.</summary>
internal static class Histories
{
    public const string Model = """
        # The pump, as its maker describes it.
        version: 1
        name: plant
        horizon: 1y
        stale_after: 2d
        blocks:
          - id: pump   # the only one
            reserves: 1
            parameters:
              - {channel: current, unit: A, nominal: 2, high: {critical: 3}}
          - id: fan
            parameters: [{channel: noise}, {channel: speed}]   # no limits
        """;

    public static readonly DateTime Start = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static string WornOut { get; } = Csv(1, 80, 90, 100, 110, 120, 130);

    /// <summary>One asset for each life, in days, recorded daily for a share of it.</summary>
    public static string Csv(double share, params int[] lives) =>
        "time,asset,current,noise,speed\n"
        + string.Concat(
            from life in lives
            from day in Enumerable.Range(0, (int)(life * share) + 4)
            let wear = Math.Pow((double)day / life, 3)
            let ripple = Math.Sin(day * day * life)
            select string.Create(
                CultureInfo.InvariantCulture,
                $"{Start.AddDays(day):yyyy-MM-dd},pump-{life},{2 + wear + (0.002 * ripple):F4},{40 + (9 * wear) - (0.3 * ripple):F2},{900 - (50 * wear) + ripple:F1}\n"
            )
        );
}
