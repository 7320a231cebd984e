using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>A sample that waits for its conditions to be heard.</summary>
/// <param name="ArrivalTicks">The asset's clock when it came.</param>
internal readonly record struct WaitingSample(long Ticks, double Value, long ArrivalTicks);

/// <summary>One channel's real values with their conditions, in a bounded number of cells.</summary>
/// <remarks>
/// The real values are kept because the conditions' effect is learned as the unit goes. Each fit corrects the whole
/// history afresh, so what was not yet known of a new load leaves no false step behind.
/// </remarks>
internal sealed class ConditionHistory
{
    private const int MaxCells = 256;

    [JsonInclude]
    [JsonPropertyName("filter")]
    [JsonConverter(typeof(Packed<SpikeFilter>))]
    private SpikeFilter _filter;

    /// <summary>The newest sample, until the next shows whether it is a spike.</summary>
    [JsonInclude]
    [JsonPropertyName("held")]
    [JsonConverter(typeof(Packed<ConditionCell>))]
    private ConditionCell _held;

    [JsonInclude]
    [JsonPropertyName("held_corrected")]
    private double _heldCorrected;

    /// <summary>The cells, in time order.</summary>
    [JsonPropertyName("cells")]
    [JsonConverter(typeof(PackedList<ConditionCell>))]
    public List<ConditionCell> Cells { get; init; } = [];

    /// <summary>The samples whose conditions have not been heard yet, in the order in which they came.</summary>
    [JsonPropertyName("waiting")]
    [JsonConverter(typeof(PackedList<WaitingSample>))]
    public List<WaitingSample> Waiting { get; init; } = [];

    /// <summary>The result of the last fit.</summary>
    [JsonPropertyName("response")]
    public ConditionResponse? Response { get; set; }

    /// <summary>The time of the newest sample whose conditions were known.</summary>
    [JsonPropertyName("paired_until")]
    public DateTime PairedUntil { get; set; }

    /// <summary>The condition for lack of which the history has gone stale, or null if it has not.</summary>
    [JsonPropertyName("missing")]
    public string? MissingCondition { get; set; }

    /// <summary>Returns a value as it would be under the reference conditions.</summary>
    public double Correct(double value, in ConditionValues conditions, WearScale scale) =>
        Math.Clamp(value - (Response?.EffectOf(conditions) ?? 0), scale.MinValue, scale.MaxValue);

    /// <returns>The corrected value.</returns>
    public double Add(double time, double value, in ConditionValues conditions, WearScale scale)
    {
        value = Math.Clamp(value, scale.MinValue, scale.MaxValue);
        var corrected = Correct(value, conditions, scale);
        var heldTime = time;
        var cleaned = corrected;
        if (_filter.Exchange(ref heldTime, ref cleaned, scale.Range) && cleaned == _heldCorrected)
        {
            Insert(_held, scale);
        }

        var alone = new OpenBin(time, time, value);
        alone.Add(time, value, scale.Frequency);
        _held = new ConditionCell(alone.ToPoint(), conditions);
        _heldCorrected = corrected;
        return corrected;
    }

    public void Refit(WearScale scale)
    {
        if (Cells.Count >= ResponseFit.MinCells)
        {
            var runs = CellMerger.JoinSteadyRuns(CollectionsMarshal.AsSpan(Cells), scale.Parameter.Conditions.Count);
            Response = ResponseFit.Of(runs, scale) ?? Response;
        }
    }

    /// <summary>The whole history under the reference conditions, in time order.</summary>
    public IEnumerable<SeriesBin> Corrected(WearScale scale) =>
        Cells.Select(cell => cell.Bin with { Value = Correct(cell.Bin.Value, cell.Conditions, scale) });

    /// <summary>Adds the cells of another history, whose times are moved by some seconds.</summary>
    public void Absorb(ConditionHistory other, double shift, WearScale scale)
    {
        foreach (var cell in other.Cells)
        {
            Insert(new ConditionCell(cell.Bin with { Time = cell.Bin.Time + shift }, cell.Conditions), scale);
        }
    }

    /// <summary>Forgets the cells from a time on, in seconds since the channel's first sample.</summary>
    public void CutFrom(double time)
    {
        Cells.RemoveAll(cell => cell.Bin.Time >= time);
        _filter = default;
    }

    private void Insert(in ConditionCell cell, WearScale scale)
    {
        if (Cells.Count == MaxCells)
        {
            CellMerger.MakeRoom(Cells, scale.Parameter.Conditions.Count);
        }

        var place = Cells.Count;
        while (place > 0 && Cells[place - 1].Bin.Time > cell.Bin.Time)
        {
            place--;
        }

        Cells.Insert(place, cell);
    }
}
