using System.Text.Json.Serialization;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Status;

/// <param name="Limits">The nominal value and the limits now in force.</param>
/// <param name="Fan">The forecast's band of values, up to the horizon.</param>
internal sealed record ParameterOutlook([property: JsonPropertyName("channel")] string Channel, [property: JsonPropertyName("limits")] Envelope Limits, [property: JsonPropertyName("forecast")] ParameterForecast Forecast, [property: JsonPropertyName("fan")] IReadOnlyList<FanPoint> Fan);

/// <summary>What lies ahead for one block, and what the system would face if it were switched or lost now.</summary>
/// <param name="IfSwitched">Null when there is no reserve to switch to.</param>
internal sealed record BlockOutlook([property: JsonPropertyName("as_it_is")] WhatIf AsItIs, [property: JsonPropertyName("if_switched")] WhatIf? IfSwitched, [property: JsonPropertyName("if_lost")] WhatIf IfLost, [property: JsonPropertyName("parameters")] IReadOnlyList<ParameterOutlook> Parameters)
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
