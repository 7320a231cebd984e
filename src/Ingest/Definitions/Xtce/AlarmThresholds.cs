using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Where an alarm of some level begins, on one side.</summary>
/// <param name="AlarmsAtValue">Whether the value itself is already in alarm.</param>
internal sealed record Threshold(AlarmLevel Level, double Value, bool AlarmsAtValue, Place Place);

/// <summary>Collects the thresholds of one alarm, and reduces XTCE's five levels to a model's two.</summary>
internal sealed class AlarmThresholds
{
    /// <summary>
    /// A model's limit alarms at the value itself. So a value that is still normal gets a limit this much further out,
    /// as a share of the smallest figure or gap in the alarm. That is far below a sensor's resolution.
    /// </summary>
    private const double OffsetShare = 1e-6;

    private static readonly AlarmLevel[] DangerousLevels = [AlarmLevel.Warning, AlarmLevel.Distress, AlarmLevel.Watch];
    private static readonly AlarmLevel[] CriticalLevels = [AlarmLevel.Critical, AlarmLevel.Severe];

    public List<Threshold> Low { get; } = [];

    public List<Threshold> High { get; } = [];

    /// <param name="skip">Is told of each threshold that is not used.</param>
    public DefinedLimits ToLimits(Action<Place, string> skip)
    {
        var offset = Offset();
        var low = Side(Low, direction: -1, offset, skip);
        var high = Side(High, direction: 1, offset, skip);
        if (low is null || high is null || low.Dangerous < high.Dangerous)
        {
            return new DefinedLimits(low, high);
        }

        throw new UnusableException(
            Low[0].Place,
            $"its alarm leaves no value normal: the low limit is {DisplayText.Number(low.Dangerous)}, "
                + $"and the high limit is {DisplayText.Number(high.Dangerous)}"
        );
    }

    private static DefinedSide? Side(List<Threshold> side, int direction, double offset, Action<Place, string> skip)
    {
        Threshold? Choose(AlarmLevel[] preferred) =>
            preferred
                .Select(level => side.Where(found => found.Level == level).MinBy(found => found.Value * direction))
                .FirstOrDefault(found => found is not null);

        var critical = Choose(CriticalLevels);
        var dangerous = Choose(DangerousLevels) ?? critical;
        if (dangerous is null)
        {
            return null;
        }

        foreach (var unused in side.Where(found => found.Level != dangerous.Level && found.Level != critical?.Level))
        {
            skip(unused.Place, $"its {DisplayText.Name(unused.Level)} limit is not used, as a side has two levels");
        }

        var dangerousLimit = LimitOf(dangerous, direction, offset);
        if (critical is null)
        {
            return new DefinedSide(dangerousLimit, Critical: null);
        }

        // Where ranges overlap, the more severe one applies.
        var criticalLimit = LimitOf(critical, direction, offset);
        var isCriticalFirst = (dangerousLimit - criticalLimit) * direction > 0;
        return new DefinedSide(isCriticalFirst ? criticalLimit : dangerousLimit, criticalLimit);
    }

    private static double LimitOf(Threshold threshold, int direction, double offset)
    {
        if (threshold.AlarmsAtValue)
        {
            return threshold.Value;
        }

        var moved = DefinedNumber.Round(threshold.Value + (direction * offset));
        if (double.IsFinite(moved) && (moved - threshold.Value) * direction > 0)
        {
            return moved;
        }

        var next = direction < 0 ? Math.BitDecrement(threshold.Value) : Math.BitIncrement(threshold.Value);
        return double.IsFinite(next) ? next : threshold.Value;
    }

    private double Offset()
    {
        var values = Low.Concat(High).Select(threshold => threshold.Value).Append(0).Distinct().Order().ToList();
        var smallestGap = values.Zip(values.Skip(1), (lower, upper) => upper - lower).Append(1).Min();
        return Math.Pow(10, Math.Floor(Math.Log10(smallestGap))) * OffsetShare;
    }
}
