using Sparewatch.Core.Health;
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
        var risk = asset.RiskAt(now);
        var asItIs = new WhatIf(risk.Failure, risk.Interruption);
        var ifSwitched = ReserveChoice.Best(block) is { } best ? risk.Suppose(block, best) : null;
        var ifLost = risk.Suppose(block, next: null);
        return new BlockOutlook(asItIs, ifSwitched, ifLost, NumericParametersOf(block, now + asset.Model.Horizon));
    }

    private static List<ParameterOutlook> NumericParametersOf(BlockMonitor block, DateTime until)
    {
        List<ParameterOutlook> outlooks = [];
        foreach (var (index, parameter) in block.Parameters.Index())
        {
            if (!parameter.IsStatus)
            {
                var forecast = block.Forecaster.ForecastOf(index);
                var bands = block.Forecaster.Fan(index, until);
                outlooks.Add(new ParameterOutlook(parameter.Parameter.Channel, parameter.Envelope, forecast, bands));
            }
        }

        return outlooks;
    }
}
