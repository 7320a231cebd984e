using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>Tells a device whose clock has fallen back from one that sends a recorder dump.</summary>
/// <remarks>
/// Both send samples that are older than the channel's newest. A dump runs far faster than real time. The samples of a
/// clock that fell back keep pace with their arrival, or all carry one time, and no timely sample comes between them.
/// </remarks>
internal sealed class ClockFallback
{
    private const int MinSamples = 3;

    /// <summary>How far the pace of the samples may be from real time, as a share.</summary>
    private const double PaceTolerance = 0.25;

    /// <summary>A clock that is corrected by less than this soon catches up by itself.</summary>
    public static readonly TimeSpan MinStep = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan MinWatched = TimeSpan.FromSeconds(5);

    /// <summary>Times in whole seconds are off by up to this.</summary>
    private static readonly TimeSpan Resolution = TimeSpan.FromSeconds(1);

    [JsonPropertyName("first_time")]
    public DateTime FirstTime { get; set; }

    [JsonPropertyName("first_arrival")]
    public DateTime FirstArrival { get; set; }

    [JsonPropertyName("last_time")]
    public DateTime LastTime { get; set; }

    [JsonPropertyName("samples")]
    public int Samples { get; set; }

    [JsonPropertyName("is_confirmed")]
    public bool IsConfirmed { get; set; }

    public void Observe(DateTime time, DateTime arrival)
    {
        if (Samples == 0 || time < LastTime)
        {
            FirstTime = time;
            FirstArrival = arrival;
            Samples = 0;
        }

        LastTime = time;
        Samples = Math.Min(Samples + 1, MinSamples);
        var watched = arrival - FirstArrival;
        var advanced = time - FirstTime;
        var tolerance = (watched * PaceTolerance) + Resolution;
        var keepsPace = advanced == TimeSpan.Zero || (advanced - watched).Duration() <= tolerance;
        IsConfirmed |= Samples == MinSamples && watched >= MinWatched && keepsPace;

        // A backlog may come first, and the live samples of the same wrong clock after it.
        if (watched >= MinWatched && !keepsPace)
        {
            FirstTime = time;
            FirstArrival = arrival;
            Samples = 1;
        }
    }
}
