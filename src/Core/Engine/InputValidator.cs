using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Checks input in the same way whether it comes from a broker or a file. Each check returns why the input is rejected,
/// or null if it is not.
/// </summary>
internal static class InputValidator
{
    /// <summary>How many channels an asset may have besides those that the model names.</summary>
    public const int MaxUnknownChannels = 10_000;

    /// <summary>An error quotes this much of an unknown name, so that it stays short.</summary>
    private const int MaxQuotedCharacters = 60;

    /// <summary>How far ahead of the monitor's clock an input's time may be, unless --max-ahead is given.</summary>
    public static readonly TimeSpan DefaultMaxAhead = TimeSpan.FromMinutes(5);

    /// <summary>Earlier times are a clock's fault, and InfluxDB's nanoseconds do not reach much further back.</summary>
    private static readonly DateTime MinTime = new(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static string? TimeFault(DateTime time, DateTime latest)
    {
        // One sample from the future would make all the data after it count as late.
        if (time > latest)
        {
            return "the time lies in the future; check the sender's clock and time zone, or raise --max-ahead";
        }

        if (time < MinTime)
        {
            return "the time lies before 1900";
        }

        return null;
    }

    /// <param name="assetCount">How many assets the fleet has already.</param>
    /// <param name="fleetSize">The sum of their <see cref="CompiledModel.SizePerAsset"/>.</param>
    public static string? NewAssetFault(string asset, int assetCount, int fleetSize, CompiledModelSet models)
    {
        if (asset == MonitorState.AssetName)
        {
            return $"the asset name '{asset}' is kept for the monitor's own alarms";
        }

        if (models.Find(asset) is not { } compiled)
        {
            return models.Models.WhyNoneFor(asset);
        }

        var isTooLarge = assetCount > 0 && fleetSize + compiled.SizePerAsset > CompiledModel.MaxFleetParameters;
        if (isTooLarge || assetCount >= CompiledModel.MaxFleetAssets)
        {
            return $"the limit of {DisplayText.Count(assetCount, "asset")} is reached";
        }

        return Names.AssetFault(asset);
    }

    /// <summary>Checks a channel that the asset has not sent before.</summary>
    /// <param name="channelCount">How many channels the asset has already.</param>
    public static string? ChannelFault(string channel, int channelCount, CompiledModel compiled)
    {
        if (compiled.Routes.ContainsKey(channel))
        {
            return null;
        }

        if (channelCount >= compiled.Routes.Count + MaxUnknownChannels)
        {
            var limit = DisplayText.Count(MaxUnknownChannels, "channel");
            return $"the asset has reached the limit of {limit} outside the model";
        }

        return Names.Fault(channel);
    }

    public static string? EventFault(BlockEvent report, CompiledModel compiled)
    {
        if (report.Type == EventType.Contact)
        {
            return report.ContactFault();
        }

        if (report.Type == EventType.Maintenance)
        {
            return MaintenanceValidator.EventFault(report, compiled);
        }

        // A failure is taken even if its block or unit is unknown, so that none goes unannounced.
        if (report.Type == EventType.Failure)
        {
            return report.Block is null ? null : Names.Fault(report.Block);
        }

        if (report.Block is null)
        {
            return $"a {DisplayText.Name(report.Type)} event needs its block";
        }

        if (compiled.Model.FindStore(report.Block) is { } store)
        {
            return CommandValidator.StoreFault(store, report.Type, report.NamesUnit);
        }

        if (!compiled.BlockIndex.TryGetValue(report.Block, out var index))
        {
            var name = DisplayText.Printable(report.Block, MaxQuotedCharacters);
            return $"unknown block '{name}'{Spelling.Suggestion(report.Block, compiled.BlockIndex.Keys)}";
        }

        var block = compiled.Model.Blocks[index];
        return CommandValidator.UnitFault(block, report.Type, report.NamesUnit, block.UnitOf(report));
    }
}
