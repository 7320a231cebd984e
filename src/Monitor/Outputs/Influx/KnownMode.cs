using Sparewatch.Core.Engine;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Finds what a mode channel said at a time, or returns null if that is no longer known.</summary>
internal delegate KnownMode? ModeFinder(string asset, string channel, DateTime time);

/// <summary>The mode that an asset is known to have been in.</summary>
/// <param name="Word">Null if the mode channel had not been heard.</param>
internal readonly record struct KnownMode(string? Word)
{
    public static KnownMode? At(FleetEngine engine, string asset, string channel, DateTime time)
    {
        var mode = engine.Find(asset)?.State.Modes.GetValueOrDefault(channel);
        return mode?.IsKnownAt(time) == true ? new KnownMode(mode.WordAt(time)) : null;
    }
}
