using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Reads the limits of one default or context alarm of a number.</summary>
/// <remarks>
/// An outside range gives the values that are not in alarm, and an inside range gives those that are. As in Yamcs, an
/// inclusive bound belongs to the values between the bounds.
/// </remarks>
internal sealed class NumericAlarmReader(XtceConditions conditions, MissionDatabase database, string channel)
{
    private readonly AlarmThresholds _thresholds = new();
    private readonly List<AlarmRange> _bands = [];

    public DefinedLimits Read(ScopedElement alarm, ValidRange? valid)
    {
        foreach (var part in alarm.Element.Children)
        {
            switch (part.Tag)
            {
                case "StaticAlarmRanges":
                    part.Children.ForEach(range => AddRange(range, AlarmLevels.OfTag(range), part["rangeForm"]));
                    break;
                case "AlarmMultiRanges":
                    part.Children.ForEach(range =>
                        AddRange(range, AlarmLevels.OfAttribute(range, "level"), range["rangeForm"])
                    );
                    break;
                case "AlarmConditions":
                    part.Children.ForEach(condition => AddCondition(alarm with { Element = condition }));
                    break;
                case "ChangeAlarmRanges":
                    Skip(part.Place, "an alarm on the rate of change is not drafted; derive a channel with rate()");
                    break;
                case "ContextMatch":
                    break;
                default:
                    Skip(part.Place, $"an alarm by <{part.Tag}> is not read");
                    break;
            }
        }

        foreach (var band in _bands.OrderByDescending(band => band.Min.Level))
        {
            AddBand(band, valid);
        }

        return _thresholds.ToLimits(Skip);
    }

    private static Threshold? Bound(XtceElement range, string end, AlarmLevel level, bool isInside)
    {
        if (range.Number($"{end}Inclusive") is { } inclusive)
        {
            return new Threshold(level, inclusive, AlarmsAtValue: isInside, range.Place);
        }

        var exclusive = range.Number($"{end}Exclusive");
        return exclusive is { } value ? new Threshold(level, value, AlarmsAtValue: !isInside, range.Place) : null;
    }

    private void AddRange(XtceElement range, AlarmLevel level, string? form)
    {
        if (level == AlarmLevel.Normal)
        {
            return;
        }

        var isInside = form == "inside";
        var min = Bound(range, "min", level, isInside);
        var max = Bound(range, "max", level, isInside);
        if (min?.Value > max?.Value)
        {
            Skip(range.Place, $"the minimum of its <{range.Tag}> lies above the maximum");
            return;
        }

        if (isInside && min is not null && max is not null)
        {
            _bands.Add(new AlarmRange(min, max));
            return;
        }

        if (min is not null)
        {
            (isInside ? _thresholds.High : _thresholds.Low).Add(min);
        }

        if (max is not null)
        {
            (isInside ? _thresholds.Low : _thresholds.High).Add(max);
        }
    }

    /// <summary>A band is a limit only if no normal value lies beyond one of its ends.</summary>
    private void AddBand(AlarmRange band, ValidRange? valid)
    {
        bool IsAsSevere(Threshold other) => other.Level >= band.Min.Level;

        var reachesTop =
            band.Max.Value >= valid?.Max
            || _thresholds.High.Any(other => IsAsSevere(other) && other.Value <= band.Max.Value);
        var reachesBottom =
            band.Min.Value <= valid?.Min
            || _thresholds.Low.Any(other => IsAsSevere(other) && other.Value >= band.Min.Value);
        if (reachesTop == reachesBottom)
        {
            Skip(band.Min.Place, "an inside range needs normal values on just one side, or no limit can express it");
        }
        else if (reachesTop)
        {
            _thresholds.High.Add(band.Min);
        }
        else
        {
            _thresholds.Low.Add(band.Max);
        }
    }

    private void AddCondition(ScopedElement condition)
    {
        try
        {
            var level = AlarmLevels.OfTag(condition.Element);
            foreach (var comparison in conditions.Alternatives(condition))
            {
                if (comparison.Value.Channel != channel || comparison.Operator is "==" or "!=")
                {
                    throw new UnusableException(
                        comparison.Place,
                        "its alarm condition is not a limit on its own value"
                    );
                }

                var side = comparison.Operator.StartsWith('<') ? _thresholds.Low : _thresholds.High;
                side.Add(
                    new Threshold(level, comparison.Number(), comparison.Operator.EndsWith('='), comparison.Place)
                );
            }
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, channel);
        }
    }

    private void Skip(Place place, string reason) => database.Skip(place, channel, reason);

    private sealed record AlarmRange(Threshold Min, Threshold Max);
}
