using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts;

/// <summary>The sentences that say why a switch is advised.</summary>
internal static class Explanations
{
    public const string Unlike =
        "The unit is unlike those learned, and no parameter's own trend leads to a critical limit.";

    private static readonly (string Name, double Seconds)[] Spans =
    [
        ("a day", 86400),
        ("an hour", 3600),
        ("a minute", 60),
    ];

    public static string OfChannel(ChannelHistory channel, LimitCrossings prospect, WearScale gauge)
    {
        var name = gauge.Parameter.Channel;
        var unit = gauge.Parameter.Unit;
        var limit = $"its critical limit of {DisplayText.Quantity(gauge.Value(1, prospect.Side), unit)}";
        var data = Data(channel.Samples, channel.Span);
        if (prospect.Crossed)
        {
            return $"{name} has passed {limit}, judged from {data}.";
        }

        var basis =
            prospect.Units > 0 ? $" and {DisplayText.Count(prospect.Units, "earlier unit")}"
            : channel.Unlike ? " alone, since it is unlike the units learned"
            : "";
        if (prospect.Rate is not { } rate)
        {
            return $"{name} shows no trend of its own yet, but is expected to wear to {limit}, judged from {data}{basis}.";
        }

        // The longest span in which it does not go all the way.
        var (per, seconds) = Spans.FirstOrDefault(span => Math.Abs(rate) * span.Seconds < gauge.Range, ("a second", 1));
        var pace =
            $"{(prospect.Side > 0 ? "rising" : "falling")} by {DisplayText.Quantity(Rounded(Math.Abs(rate) * seconds), unit)} {per}";
        return $"{name} is {pace} towards {limit}, judged from {data}{basis}.";
    }

    public static string OfLife(string channel, double change, string? unit, long samples, double age, int units) =>
        $"The channels look as those of {DisplayText.Count(units, "earlier unit")} did before they failed, {channel} most of all, "
        + $"which has {(change > 0 ? "risen" : "fallen")} by {DisplayText.Quantity(Rounded(Math.Abs(change)), unit)}, judged from {Data(samples, age)}.";

    private static string Data(long samples, double span) =>
        $"{DisplayText.Count(samples, "sample")} over {Durations.Rounded(TimeSpan.FromSeconds(span))}";

    /// <summary>Two digits: a forecast's rate is not known to more.</summary>
    private static double Rounded(double value)
    {
        if (value > 0 && Math.Pow(10, Math.Floor(Math.Log10(value)) - 1) is var step)
        {
            return Math.Round(value / step) * step;
        }

        return 0;
    }
}
