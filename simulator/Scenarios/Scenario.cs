using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>What happens to a fleet of one model. With its seed, it fixes every sample and event.</summary>
internal sealed record Scenario
{
    public const int FormatVersion = 1;

    public required AssetModel Model { get; init; }

    public IReadOnlyList<string> Assets { get; init; } = ["sat-1"];

    public int Seed { get; init; } = 1;

    public DateTime Start { get; init; } = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public TimeSpan Duration { get; init; } = TimeSpan.FromDays(90);

    /// <summary>How much of the scenario is already past when it is played live; null means all of it.</summary>
    public TimeSpan? History { get; init; }

    /// <summary>The time between two samples of a channel.</summary>
    public TimeSpan Interval { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>The interval after the history, so that there is something to watch in real time.</summary>
    public TimeSpan? LiveInterval { get; init; }

    public OrbitPlan Orbit { get; init; } = new(TimeSpan.FromMinutes(95));

    /// <summary>Null means unbroken contact.</summary>
    public PassPlan? Passes { get; init; }

    /// <summary>Null means that everything arrives at once, and once.</summary>
    public PacketPlan? Packets { get; init; }

    /// <summary>
    /// How long an asset's fault protection waits before it switches from a worn-out or dead unit; null means for ever.
    /// </summary>
    public TimeSpan? Protection { get; init; }

    /// <summary>A channel of the model that is not here is sent at its nominal value, with no noise.</summary>
    public IReadOnlyDictionary<string, Signal> Channels { get; init; } = new Dictionary<string, Signal>();

    public IReadOnlyList<Wear> Wear { get; init; } = [];

    public IReadOnlyList<Step> Steps { get; init; } = [];

    public IReadOnlyList<FailureSource> Failures { get; init; } = [];

    public IReadOnlyList<UnitFailure> UnitFailures { get; init; } = [];

    public IReadOnlyList<Sag> Sags { get; init; } = [];

    public IReadOnlyList<SensorFault> SensorFaults { get; init; } = [];

    public IReadOnlyList<Gap> Gaps { get; init; } = [];

    public IReadOnlyList<PlannedSwitch> Switches { get; init; } = [];

    public IReadOnlyList<Swap> Swaps { get; init; } = [];

    public IReadOnlyList<Replacement> Replacements { get; init; } = [];

    /// <summary>
    /// The time from a measurement to the next. If the interval changes at the end of the history, a measurement falls
    /// exactly there.
    /// </summary>
    public TimeSpan IntervalAt(TimeSpan elapsed)
    {
        if (History is not { } history || LiveInterval is not { } liveInterval)
        {
            return Interval;
        }

        var historyLeft = history - elapsed;
        return historyLeft <= TimeSpan.Zero ? liveInterval : Times.Shorter(historyLeft, Interval);
    }
}

/// <summary>The orbit that gives the assets their sunlight and shadow.</summary>
/// <param name="Eclipse">The mean share of an orbit spent in shadow.</param>
/// <param name="Channel">A channel that says <c>sun</c> or <c>eclipse</c>.</param>
internal sealed record OrbitPlan(TimeSpan Period, double Eclipse = 0.35, string? Channel = null);

/// <summary>The passes in which an asset is in contact with the ground.</summary>
/// <param name="Missed">The chance that a pass does not take place.</param>
/// <param name="Recorder">Whether samples taken out of contact are sent, late, in the next pass.</param>
internal sealed record PassPlan(TimeSpan Every, TimeSpan Length, double Missed = 0, bool Recorder = false)
{
    /// <summary>The plan is extended this often, so no notice can be shorter.</summary>
    public static readonly TimeSpan PlanningInterval = TimeSpan.FromDays(1);

    /// <summary>A week more than the usual lead time, so that a switch has a contact when it falls due.</summary>
    public static readonly TimeSpan DefaultNotice = TimeSpan.FromDays(21);

    /// <summary>A time since the start at which every asset begins a pass.</summary>
    public TimeSpan? At { get; init; }

    /// <summary>The stations that take the passes in turn.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];

    /// <summary>How far ahead the passes are announced.</summary>
    public TimeSpan Notice { get; init; } = DefaultNotice;

    /// <summary>Whether the passes are sent as <c>contact</c> events.</summary>
    public bool IsAnnounced => Stations.Count > 0;
}

/// <summary>How the ground network delays and repeats packets.</summary>
/// <param name="Delay">The longest that a packet takes to arrive.</param>
/// <param name="Twice">The chance that a packet is sent twice.</param>
internal sealed record PacketPlan(TimeSpan Delay, double Twice);

/// <summary>How a channel is measured. Sizes are in the channel's own unit.</summary>
internal sealed record Signal
{
    /// <summary>The true value of a new unit; null means the model's nominal value.</summary>
    public double? Level { get; init; }

    /// <summary>The standard deviation of the noise.</summary>
    public double Noise { get; init; }

    /// <summary>About half the rise from shadow to sunlight; negative for a value that is higher in shadow.</summary>
    public double Swing { get; init; }

    /// <summary>The chance that a sample is a spike.</summary>
    public double Spikes { get; init; }

    /// <summary>The converter's step; 0 means none.</summary>
    public double Resolution { get; init; }

    /// <summary>What a status or mode channel says; null means <c>ok</c>.</summary>
    public string? Word { get; init; }
}
