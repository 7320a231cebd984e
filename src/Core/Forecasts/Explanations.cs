using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts;

/// <summary>Writes the sentences that say why a switch is advised.</summary>
internal static class Explanations
{
    public const string Unlike =
        "The unit is unlike those learned, and no parameter's own trend leads to a critical limit.";

    private static readonly (string Name, double Seconds)[] RateUnits =
    [
        ("a day", TimeSpan.SecondsPerDay),
        ("an hour", TimeSpan.SecondsPerHour),
        ("a minute", TimeSpan.SecondsPerMinute),
    ];

    public static string OfChannel(ChannelHistory channel, LimitCrossings crossings, WearScale scale)
    {
        var name = NameOf(scale.Parameter, crossings);
        var criticalValue = scale.Value(1, crossings.Side);
        var limit = $"its critical limit of {DisplayText.Quantity(criticalValue, scale.Parameter.Unit)}";
        var data = DescribeData(channel.Samples, channel.Span);
        if (crossings.HasCrossed)
        {
            return $"{name} has passed {limit}, judged from {data}.";
        }

        var basis = DescribeBasis(channel, crossings);
        if (crossings.Rate is not { } rate)
        {
            var outlook =
                crossings.Units > 0
                    ? "shows no trend of its own yet, but is expected to wear to"
                    : "shows no clear trend, but wanders widely enough to reach";
            return $"{name} {outlook} {limit}, judged from {data}{basis}.";
        }

        var direction = crossings.Side > 0 ? "rising" : "falling";
        return $"{name} is {direction} by {DescribeRate(Math.Abs(rate), scale)} towards {limit}, "
            + $"judged from {data}{basis}.";
    }

    public static string OfWarning(ChannelHistory channel, LimitCrossings crossings, WearScale scale)
    {
        var limit = DisplayText.Quantity(scale.LimitsOn(crossings.Side)!.Dangerous, scale.Parameter.Unit);
        var time = DisplayText.Time(EpochSeconds.ToTime(crossings.Dangerous.Median));
        return $"{NameOf(scale.Parameter, crossings)} is expected to reach its dangerous limit of {limit} "
            + $"at about {time}, judged from {DescribeData(channel.Samples, channel.Span)}. "
            + "That limit only warns, so no switch is advised.";
    }

    public static string OfMissingCondition(string condition) =>
        $"Wear cannot be judged, since there is no fresh sample of the condition {condition}.";

    /// <summary>The sentence that follows the others for a block that runs only at times.</summary>
    public static string OfUse(double share) =>
        $" That is time in use, which is expected to be {DisplayText.Number(RoundToTwoDigits(100 * share))}% of the time.";

    public static string OfLife(string channel, double change, string? unit, long samples, double age, int units)
    {
        var direction = change > 0 ? "risen" : "fallen";
        var amount = DisplayText.Quantity(RoundToTwoDigits(Math.Abs(change)), unit);
        return $"The channels look as those of {DisplayText.Count(units, "earlier unit")} did before they failed, "
            + $"{channel} most of all, which has {direction} by {amount}, judged from {DescribeData(samples, age)}.";
    }

    private static string NameOf(Parameter parameter, LimitCrossings crossings)
    {
        var channel = parameter.Channel;
        if (parameter.Conditions.Count > 0)
        {
            channel += $" at equal {string.Join(" and ", parameter.Conditions)}";
        }

        if (!crossings.IsOfSwing)
        {
            return channel;
        }

        return crossings.Side > 0 ? $"The peak of {channel} in each period" : $"The trough of {channel} in each period";
    }

    private static string DescribeBasis(ChannelHistory channel, LimitCrossings crossings)
    {
        if (crossings.Units > 0)
        {
            return $" and {DisplayText.Count(crossings.Units, "earlier unit")}";
        }

        return channel.IsUnlike ? " alone, since it is unlike the units learned" : "";
    }

    /// <summary>Uses the longest unit of time in which the channel would not cover its whole range.</summary>
    private static string DescribeRate(double perSecond, WearScale scale)
    {
        var (per, seconds) = RateUnits.FirstOrDefault(unit => perSecond * unit.Seconds < scale.Range, ("a second", 1));
        return $"{DisplayText.Quantity(RoundToTwoDigits(perSecond * seconds), scale.Parameter.Unit)} {per}";
    }

    private static string DescribeData(long samples, double seconds) =>
        $"{DisplayText.Count(samples, "sample")} over {Durations.Rounded(TimeSpan.FromSeconds(seconds))}";

    /// <summary>A forecast's rate is not known to more than two significant digits.</summary>
    private static double RoundToTwoDigits(double value)
    {
        if (value > 0)
        {
            var step = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
            return Math.Round(value / step) * step;
        }

        return 0;
    }
}
