using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <param name="expected">The parameter's expected value after the sample, or NaN when it moved none.</param>
/// <param name="twins">How many of the channel's earlier samples have the same time.</param>
internal delegate void SampleHandler(string asset, in Sample sample, double expected, int twins);

/// <summary>What every way in refuses, whether the input comes from a broker or a file.</summary>
internal static class InputValidator
{
    /// <summary>Channels of one asset beyond those that the model names.</summary>
    public const int MaxUnknownChannels = 10_000;

    public static readonly TimeSpan DefaultAhead = TimeSpan.FromMinutes(5);

    /// <summary>Earlier times are a clock's fault, and InfluxDB's nanoseconds do not reach much further back.</summary>
    private static readonly DateTime Earliest = new(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>One wrong clock must not make all later data late.</summary>
    public static string? TimeFault(DateTime time, DateTime latest)
    {
        if (time > latest)
        {
            return "the time lies in the future; check the sender's clock and time zone, or raise --max-ahead";
        }

        if (time < Earliest)
        {
            return "the time lies before 1900";
        }

        return null;
    }

    /// <summary>Why an asset that has this many channels cannot have this one too, or null when it can.</summary>
    public static string? ChannelFault(string channel, int channels, CompiledModel layout)
    {
        if (layout.Routes.ContainsKey(channel))
        {
            return null;
        }

        if (channels >= layout.Routes.Count + MaxUnknownChannels)
        {
            return $"the asset has reached the limit of {DisplayText.Count(MaxUnknownChannels, "channel")} outside the model";
        }

        return Names.Fault(channel);
    }
}
