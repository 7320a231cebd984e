using Sparewatch.Core.Inputs;

namespace Sparewatch.Simulator.Loop;

/// <summary>A page that the monitor has sent.</summary>
/// <param name="Block">Null for a page about the whole asset.</param>
/// <param name="Alarm">The id by which it is acknowledged.</param>
internal sealed record Page(DateTime Time, string Asset, string? Block, string Kind, string Alarm, string Message);

/// <summary>A switch command that the monitor has sent.</summary>
internal sealed record GroundCommand(string Asset, string Block, int Unit, string Id);

/// <summary>A monitor as the closed loop drives it: this build's engine, or another release's.</summary>
internal interface IGround
{
    event Action<Page> Paged;

    event Action<GroundCommand> Commanded;

    /// <summary>A tick before this would change nothing.</summary>
    DateTime NextDue { get; }

    void Take(DateTime now, string asset, in Sample sample);

    void Take(DateTime now, string asset, BlockEvent report);

    void Tick(DateTime now);

    /// <summary>Does nothing if the alarm is no longer open.</summary>
    void Acknowledge(DateTime now, string asset, string alarm);
}
