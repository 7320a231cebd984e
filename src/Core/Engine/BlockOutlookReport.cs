using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Builds the outlook that the API and the console show for one block.</summary>
internal static class BlockOutlookReport
{
    /// <returns>Null when there is no such asset or block.</returns>
    public static BlockOutlook? Of(FleetEngine engine, string assetId, string blockId, DateTime now = default)
    {
        if (engine.Find(assetId) is not { } asset || asset.Find(blockId) is not { } block)
        {
            return null;
        }

        now = engine.TimeOf(asset, now);
        var outlook = asset.RiskAt(now);
        return new BlockOutlook(
            new WhatIf(outlook.Failure, outlook.Interruption),
            ReserveChoice.Best(block) is { } best ? outlook.If(block, best) : null,
            outlook.If(block, next: null),
            [
                .. block
                    .Parameters.Index()
                    .Where(entry => !entry.Item.IsStatus)
                    .Select(entry => new ParameterOutlook(
                        entry.Item.Parameter.Channel,
                        entry.Item.Envelope,
                        block.Forecaster.Of(entry.Index),
                        block.Forecaster.Fan(entry.Index, now + engine.Model.Horizon)
                    )),
            ]
        );
    }
}
