using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>Keeps a few of a unit's recent forecasts, so that one can be scored if the unit reaches a limit.</summary>
/// <remarks>
/// The forecast that is scored is the one that stood a lead time before the limit, since operators must act on that
/// one. For a unit that was watched for less than two lead times, it is the one from halfway.
/// </remarks>
internal sealed class ForecastLog
{
    /// <summary>Forecasts that follow the last one within this share of the notice are not kept.</summary>
    private const double SpacingShareOfNotice = 1.0 / 8;

    /// <summary>A limit is known only some time after it is reached, so the log goes back a little further.</summary>
    private const double ReachShareOfNotice = 1.5;

    /// <summary>When the log began. It is null until the unit is heard.</summary>
    [JsonPropertyName("since")]
    public DateTime? Since { get; set; }

    /// <summary>In time order. It stays empty for a unit that has never had a forecast.</summary>
    [JsonPropertyName("forecasts")]
    public List<LoggedForecast> Forecasts { get; init; } = [];

    /// <param name="madeAt">When the forecast was made. Observing the same forecast again changes nothing.</param>
    /// <param name="critical">The present forecast, or null if the unit is heading for no limit.</param>
    public void Observe(DateTime madeAt, CrossingDistribution? critical, TimeSpan leadTime)
    {
        Since ??= madeAt;
        var last = Forecasts.Count > 0 ? Forecasts[^1] : null;
        var notice = NoticeAt(madeAt, leadTime);
        var isStillNone = critical is null && last is not { Early: < double.PositiveInfinity };
        if (isStillNone || madeAt - last?.At <= notice * SpacingShareOfNotice)
        {
            return;
        }

        var times = critical ?? CrossingDistribution.Never;
        Forecasts.Add(new LoggedForecast(madeAt, times.Early, times.Median, times.Late));
        var oldestNeeded = IndexAt(madeAt - (notice * ReachShareOfNotice));
        Forecasts.RemoveRange(0, Math.Max(0, oldestNeeded));
    }

    /// <returns>Null if the limit was reached before the log began.</returns>
    public ForecastScore? Score(DateTime limitAt, TimeSpan leadTime)
    {
        var notice = NoticeAt(limitAt, leadTime);
        if (notice <= TimeSpan.Zero)
        {
            return null;
        }

        var forecast = Forecasts.ElementAtOrDefault(IndexAt(limitAt - notice));
        if (forecast is null || !double.IsFinite(forecast.Early))
        {
            return new ForecastScore(BandResult.Unforeseen, notice.TotalSeconds);
        }

        var real = EpochSeconds.Of(limitAt);
        double? error = double.IsFinite(forecast.Median) ? Math.Round(forecast.Median - real) : null;
        return new ForecastScore(ResultOf(forecast, real), notice.TotalSeconds, error);
    }

    private static BandResult ResultOf(LoggedForecast forecast, double real)
    {
        if (real < forecast.Early)
        {
            return BandResult.BeforeBand;
        }

        return real <= forecast.Late ? BandResult.WithinBand : BandResult.AfterBand;
    }

    private TimeSpan NoticeAt(DateTime time, TimeSpan leadTime) =>
        Times.Shorter(leadTime, (time - (Since ?? time)) / 2);

    /// <summary>The index of the forecast that stood at a time, or -1 if none did.</summary>
    private int IndexAt(DateTime time) => Forecasts.FindLastIndex(forecast => forecast.At <= time);
}

/// <summary>The 5%, 50% and 95% times that stood at some moment, in <see cref="EpochSeconds"/>.</summary>
internal sealed record LoggedForecast(
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("p05")] double Early,
    [property: JsonPropertyName("p50")] double Median,
    [property: JsonPropertyName("p95")] double Late
);
