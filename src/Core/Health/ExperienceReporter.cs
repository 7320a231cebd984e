using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Planning;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Shares one block's operating hours and permanent failures with the other assets of its model.</summary>
internal readonly struct ExperienceReporter(BlockMonitor block, AssetState asset)
{
    /// <summary>What the same block has seen on the other assets, as of the last exchange.</summary>
    public Experience OfOthers =>
        block.Block.Mtbf is { } mtbf && asset.Fleet is { } fleet ? fleet.Experience.OfOthers(Identity, mtbf) : default;

    /// <summary>Whether the fleet's figures for the block are outdated.</summary>
    public bool HasNews => block.Block.Mtbf is not null && asset.Fleet?.Experience.ReportedBy(Identity) != Own;

    public bool HasNewFailure =>
        block.Service.PermanentFailures != (asset.Fleet?.Experience.ReportedBy(Identity).Failures ?? 0);

    public UnitReport Report =>
        new(Identity, UnitOutcome.NoWear, Paths: [], SteadySeconds: new Dictionary<string, double>())
        {
            Experience = Own,
        };

    private Experience Own => new(block.OperatingHours, block.Service.PermanentFailures);

    private UnitIdentity Identity => new(asset.Id, block.Block.Id, UnitIdentity.AllUnits, asset.WatchedSince);
}
