using Sparewatch.Core.Alarms;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Writes the <c>stale</c> alarm of a block that an input of a derived channel has let down.</summary>
internal static class DerivedMessages
{
    public const string WhyNoValue = "An input is not valid, or the arithmetic is impossible.";

    /// <returns>Null if all the derived channels that the block rests on have their inputs.</returns>
    public static (AlarmSubject Subject, string Message, Onset? Onset)? DescribeStale(BlockMonitor block, DateTime now)
    {
        if (block.Use?.Source is { } use && use.UnusableAt <= now)
        {
            return Describe(block, use, "its in_use", now);
        }

        foreach (var parameter in block.Parameters.Where(parameter => parameter.State.Stale))
        {
            if (parameter.Source is { } source && source.StaleAt <= now)
            {
                return Describe(block, source, source.Name, now);
            }

            if (parameter.ModeSource is { } mode && mode.UnusableAt <= now)
            {
                var isContext = mode.Derivation.Channel.IsHidden;
                var user = isContext ? $"the context of {parameter.Parameter.Channel}" : mode.Name;
                return Describe(block, mode, user, now);
            }
        }

        return null;
    }

    private static (AlarmSubject, string, Onset?) Describe(
        BlockMonitor block,
        DerivedMonitor source,
        string user,
        DateTime now
    )
    {
        var id = block.Block.Id;
        if (source.StaleAt > now)
        {
            var since = source.State.InvalidSince;
            var invalid =
                $"{id} cannot be judged: {user} has had no value since {DisplayText.Time(since)}. " + WhyNoValue;
            return (new AlarmSubject(id, Channel: null), invalid, Onset.Exactly(since));
        }

        var channel = source.Derivation.Inputs[source.StalestInput];
        var input = source.Inputs[source.StalestInput];
        var subject = new AlarmSubject(id, channel);
        var start = $"{id} cannot be judged: {user} needs {channel}";
        if (input.OfflineSince is { } offline)
        {
            return (
                subject,
                $"{start}, whose sender went offline at {DisplayText.Time(offline)}.",
                Onset.Exactly(offline)
            );
        }

        if (input.Samples.Count == 0)
        {
            return (subject, $"{start}, which has never been heard; check its name.", null);
        }

        var onset = new Onset(input.NewestAt, input.NewestAt + Onset.MaxUncertainty);
        return (subject, $"{start}, which has not been heard since {DisplayText.Time(input.NewestAt)}.", onset);
    }
}
