using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>Detects a device whose clock has fallen back, and tells it from one that sends a recorder dump.</summary>
/// <remarks>
/// Both send samples that are older than the channel's newest. A dump runs far faster than real time. The samples of a
/// clock that fell back keep pace with their arrival, or all carry one time, and no timely sample comes between them.
/// </remarks>
internal sealed class ClockFallback
{
    // A fallback is confirmed only after this many samples and this much time. Both values are tuned.
    private const int MinSamples = 3;
    private static readonly TimeSpan MinObservedTime = TimeSpan.FromSeconds(5);

    /// <summary>How far the pace of the samples may be from real time, as a share.</summary>
    private const double PaceTolerance = 0.25;

    /// <summary>A clock that is corrected by less than this soon catches up by itself.</summary>
    public static readonly TimeSpan MinStep = TimeSpan.FromMinutes(1);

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
            Restart(time, arrival, samples: 0);
        }

        LastTime = time;
        Samples = Math.Min(Samples + 1, MinSamples);
        var elapsed = arrival - FirstArrival;
        var advanced = time - FirstTime;
        var tolerance = (elapsed * PaceTolerance) + Resolution;
        var keepsPace = advanced == TimeSpan.Zero || (advanced - elapsed).Duration() <= tolerance;
        if (elapsed < MinObservedTime)
        {
            return;
        }

        if (!keepsPace)
        {
            // A backlog may come first, and be followed by live samples from the same wrong clock.
            Restart(time, arrival, samples: 1);
        }
        else if (Samples == MinSamples)
        {
            IsConfirmed = true;
        }
    }

    private void Restart(DateTime time, DateTime arrival, int samples)
    {
        FirstTime = time;
        FirstArrival = arrival;
        Samples = samples;
    }
}
