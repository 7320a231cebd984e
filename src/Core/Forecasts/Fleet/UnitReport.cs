using System.Text.Json.Serialization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>What became of a unit, as far as its wear is concerned.</summary>
internal enum UnitOutcome
{
    /// <summary>It has shown no wear that can be trusted. This also withdraws an earlier report of wear.</summary>
    NoWear,

    /// <summary>It left service part worn, so the end of its path is a forecast.</summary>
    PartWorn,

    /// <summary>It wore gradually to a critical limit.</summary>
    WornOut,

    /// <summary>It reached a critical limit with no gradual wear, as after a breakage or a sensor fault.</summary>
    Sudden,
}

/// <summary>Tells one physical unit from all others, including those that had its place before it.</summary>
/// <param name="Since">When it was replaced or, for an original unit, when its block was first watched.</param>
internal sealed record UnitIdentity(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("since")] DateTime Since
)
{
    /// <summary>The <see cref="Unit"/> of a report on all of a block's units together.</summary>
    public const int AllUnits = -1;
}

/// <summary>What an asset tells the fleet about one unit. It replaces any earlier report of that unit.</summary>
/// <remarks>Journals and snapshots store this record and its parts. Add keys, but never rename or remove one.</remarks>
/// <param name="Paths">A path for each parameter that wore.</param>
/// <param name="SteadySeconds">By channel, how long each parameter that did not wear was watched.</param>
/// <param name="Score">Null unless the unit is <see cref="UnitOutcome.WornOut"/>.</param>
internal sealed record UnitReport(
    [property: JsonPropertyName("identity")] UnitIdentity Identity,
    [property: JsonPropertyName("outcome")] UnitOutcome Outcome,
    [property: JsonPropertyName("paths")] IReadOnlyList<ReportedPath> Paths,
    [property: JsonPropertyName("steady_seconds")] IReadOnlyDictionary<string, double> SteadySeconds,
    [property: JsonPropertyName("score")] ForecastScore? Score = null
)
{
    /// <summary>Only a report on <see cref="UnitIdentity.AllUnits"/> has this, and it says nothing of wear.</summary>
    [JsonPropertyName("experience")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Experience? Experience { get; init; }

    /// <summary>Among several models, the one that the asset had last. It is set once no model matches the asset.</summary>
    [JsonPropertyName("former_model")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? FormerModel { get; init; }
}

/// <summary>One parameter's <see cref="WearPath"/>, as a report stores it.</summary>
/// <param name="UnitOfMeasure">The path does not apply under a model that gives the parameter another.</param>
internal sealed record ReportedPath(
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("from")] double From,
    [property: JsonPropertyName("to")] double To,
    [property: JsonPropertyName("seconds")] double[] Ages,
    [property: JsonPropertyName("seen")] int ObservedSteps,
    [property: JsonPropertyName("unit")] string? UnitOfMeasure = null
)
{
    [JsonIgnore]
    public int Side => To < From ? -1 : 1;

    public static ReportedPath Of(Parameter parameter, WearPath path) =>
        new(parameter.Channel, path.From, path.To, path.Ages, path.ObservedSteps, parameter.Unit);

    public WearPath ToWearPath() => new(From, To, Ages, ObservedSteps);
}
