using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>How one block's past forecasts have turned out, over all assets of its model.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
internal sealed record ForecastRecord
{
    [JsonPropertyName("model")]
    public string Model { get; init; } = "";

    [JsonPropertyName("block")]
    public required string Block { get; init; }

    /// <summary>The units that wore gradually to a critical limit. One forecast of each was scored.</summary>
    [JsonPropertyName("scored")]
    public required int Scored { get; init; }

    /// <summary>How many of them reached it between the 5% time and the 95% time.</summary>
    [JsonPropertyName("within_band")]
    public required int WithinBand { get; init; }

    /// <summary>How many reached it before the 5% time. This includes those that are unforeseen.</summary>
    [JsonPropertyName("before_p05")]
    public required int BeforeBand { get; init; }

    /// <summary>How many had no forecast at the time that was scored.</summary>
    [JsonPropertyName("unforeseen")]
    public required int Unforeseen { get; init; }

    /// <summary>The median distance between the forecast median and the real time, early or late.</summary>
    [JsonPropertyName("median_error_hours")]
    public required double? MedianErrorHours { get; init; }

    /// <summary>The median of how long before its limit each unit's forecast was scored.</summary>
    [JsonPropertyName("notice_hours")]
    public required double? NoticeHours { get; init; }

    /// <summary>The units that left service part worn. They cannot be scored.</summary>
    [JsonPropertyName("part_worn")]
    public required int PartWorn { get; init; }

    /// <summary>The units that reached a limit with no gradual wear. They are not scored.</summary>
    [JsonPropertyName("sudden")]
    public required int Sudden { get; init; }

    public static ForecastRecord Of(string block, IReadOnlyList<UnitReport> reports)
    {
        var scores = reports.Select(report => report.Score).OfType<ForecastScore>().ToList();
        var errors = scores.Select(score => score.ErrorSeconds).OfType<double>().Select(Math.Abs);
        return new ForecastRecord
        {
            Block = block,
            Scored = scores.Count,
            WithinBand = scores.Count(score => score.Result == BandResult.WithinBand),
            BeforeBand = scores.Count(score => score.Result is BandResult.BeforeBand or BandResult.Unforeseen),
            Unforeseen = scores.Count(score => score.Result == BandResult.Unforeseen),
            MedianErrorHours = MedianHours([.. errors]),
            NoticeHours = MedianHours([.. scores.Select(score => score.NoticeSeconds)]),
            PartWorn = reports.Count(report => report.Outcome == UnitOutcome.PartWorn),
            Sudden = reports.Count(report => report.Outcome == UnitOutcome.Sudden),
        };
    }

    private static double? MedianHours(double[] seconds) =>
        seconds.Length == 0 ? null : seconds.Median() / TimeSpan.SecondsPerHour;
}
