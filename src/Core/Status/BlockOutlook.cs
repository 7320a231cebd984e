using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Status;

/// <param name="Limits">The nominal value and the limits now in force.</param>
/// <param name="Fan">The forecast's band of values, up to the horizon.</param>
internal sealed record ParameterOutlook(string Channel, Envelope Limits, ParameterForecast Forecast, IReadOnlyList<FanPoint> Fan);

/// <summary>What lies ahead for one block, and what the system would face if it were switched or lost now.</summary>
/// <param name="IfSwitched">Null when there is no reserve to switch to.</param>
internal sealed record BlockOutlook(WhatIf AsItIs, WhatIf? IfSwitched, WhatIf IfLost, IReadOnlyList<ParameterOutlook> Parameters)
{
    /// <returns>Null when there is no such asset or block.</returns>
    public static BlockOutlook? Of(FleetEngine engine, string assetId, string blockId, DateTime now = default)
    {
        if (engine.Find(assetId) is not { } asset || asset.Find(blockId) is not { } block)
        {
            return null;
        }

        now = engine.TimeOf(asset, now);
        var outlook = asset.OutlookAt(now);
        return new BlockOutlook(
            new WhatIf(outlook.Failure, outlook.Interruption),
            ReserveChoice.Best(block) is { } best ? outlook.If(block, best) : null,
            outlook.If(block, next: null),
            [.. block.Parameters.Index().Where(entry => !entry.Item.IsStatus).Select(entry => new ParameterOutlook(
                entry.Item.Parameter.Channel, entry.Item.Envelope, block.Forecaster.Of(entry.Index), block.Forecaster.Fan(entry.Index, now + engine.Model.Horizon)))]);
    }
}
