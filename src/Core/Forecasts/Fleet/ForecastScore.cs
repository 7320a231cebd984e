using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>Where a unit's limit came, compared with the band that was forecast for it.</summary>
internal enum BandResult
{
    /// <summary>No time had been forecast.</summary>
    Unforeseen,
    BeforeBand,
    WithinBand,
    AfterBand,
}

/// <summary>How one forecast compared with the time at which its unit really reached a critical limit.</summary>
/// <param name="NoticeSeconds">How long before the limit that forecast was the current one.</param>
/// <param name="ErrorSeconds">The forecast median less the real time. It is null if there was no median.</param>
internal sealed record ForecastScore(
    [property: JsonPropertyName("result")] BandResult Result,
    [property: JsonPropertyName("notice_seconds")] double NoticeSeconds,
    [property: JsonPropertyName("error_seconds")] double? ErrorSeconds = null
);
