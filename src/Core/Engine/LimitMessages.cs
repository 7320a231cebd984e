using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Writes the messages of the <c>dangerous</c>, <c>critical</c> and <c>blind</c> alarms.</summary>
internal static class LimitMessages
{
    /// <summary>A message quotes this much of a status or a mode, so that it stays short.</summary>
    private const int MaxQuotedCharacters = 60;

    /// <summary>A value is quoted with its time, so that the message stays true.</summary>
    public static string Describe(AlarmKind kind, BlockMonitor block, ParameterMonitor parameter, Excursion excursion)
    {
        var channel = parameter.Parameter.Channel;
        var value = excursion.LastBeyondValue;
        var time = DisplayText.Time(excursion.LastBeyondAt);
        if (double.IsNaN(value))
        {
            return $"{block.Block.Id} cannot be judged: {channel} had no value at {time}. {DerivedMessages.WhyNoValue}";
        }

        if (kind == AlarmKind.Blind && parameter.IsFrozen)
        {
            var held = parameter.State.LastText is null
                ? DisplayText.Quantity(value, parameter.Parameter.Unit)
                : QuoteStatus(parameter);
            return $"{block.Block.Id} cannot be judged: {channel} has read exactly {held} since "
                + $"{DisplayText.Time(excursion.Onset.At)}, so its sensor may be frozen.";
        }

        if (kind == AlarmKind.Blind)
        {
            return $"{block.Block.Id} cannot be judged: {channel} read {DisplayText.Number(value)} at {time}, "
                + "which is not a valid value.";
        }

        var start = $"{block.Block.Id} is {DisplayText.Name(kind)}: {channel}";
        if (parameter.IsStatus)
        {
            return $"{start} read {QuoteStatus(parameter)} at {DisplayText.Time(parameter.State.LastAt!.Value)}.";
        }

        var quantity = DisplayText.Quantity(value, parameter.Parameter.Unit);
        var intermittent = excursion.IsIntermittent ? " It comes and goes." : "";
        return $"{start} was {quantity} at {time}, {DescribeLimit(kind, parameter, value)}.{intermittent}";
    }

    public static string QuoteStatus(ParameterMonitor parameter)
    {
        var status = parameter.State.LastText ?? DisplayText.Number(parameter.State.Last);
        return $"'{DisplayText.Printable(status, MaxQuotedCharacters)}'";
    }

    private static string DescribeLimit(AlarmKind kind, ParameterMonitor parameter, double value)
    {
        var envelope = parameter.Envelope;
        double? LimitOf(Limits limits) => kind == AlarmKind.Critical ? limits.Critical : limits.Dangerous;

        // A value that is within the present limits was judged in another mode.
        if (LimitEvaluator.ShareOfLimit(value, envelope, LimitOf) < 1)
        {
            return "past the limit of its mode at the time";
        }

        var isLow = value < envelope.Nominal;
        var side = isLow ? "low" : "high";
        var limits = isLow ? envelope.Low! : envelope.High!;
        var limit = DisplayText.Quantity(LimitOf(limits)!.Value, parameter.Parameter.Unit);
        var clause = $"past its {side} {DisplayText.Name(kind)} limit of {limit}";
        if (parameter.HasOwnLimits)
        {
            return clause;
        }

        var kindOfMode = parameter.Parameter.Contexts is null ? "mode" : "context";
        return $"{clause} in {kindOfMode} {DisplayText.Printable(parameter.State.Mode ?? "", MaxQuotedCharacters)}";
    }
}
