using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Status;

/// <summary>The limits and the forecast of one parameter.</summary>
/// <param name="Limits">The nominal value and the limits now in force.</param>
/// <param name="Fan">The forecast's band of values, up to the horizon.</param>
internal sealed record ParameterOutlook(
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("limits")] Envelope Limits,
    [property: JsonPropertyName("forecast")] ParameterForecast Forecast,
    [property: JsonPropertyName("fan")] IReadOnlyList<FanPoint> Fan
);

/// <summary>A block's forecasts, and the system's probabilities if the block were switched or lost now.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="IfSwitched">Null when there is no reserve to switch to.</param>
internal sealed record BlockOutlook(
    [property: JsonPropertyName("as_it_is")] WhatIf AsItIs,
    [property: JsonPropertyName("if_switched")] WhatIf? IfSwitched,
    [property: JsonPropertyName("if_lost")] WhatIf IfLost,
    [property: JsonPropertyName("parameters")] IReadOnlyList<ParameterOutlook> Parameters
);
