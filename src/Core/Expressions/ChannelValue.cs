using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Expressions;

/// <summary>What a channel or an expression gives: a number, a word, or no value.</summary>
/// <param name="Number">A truth is 1 or 0. It is NaN unless the value is a number.</param>
/// <param name="IsAbsent">Whether there is no value only because a sample is lacking, which is no fault.</param>
internal readonly record struct ChannelValue(double Number, string? Text = null, bool IsAbsent = false)
{
    /// <summary>The result of an invalid input or of impossible arithmetic.</summary>
    public static ChannelValue Invalid => new(double.NaN);

    public static ChannelValue Absent => new(double.NaN, IsAbsent: true);

    public bool IsNumber => !double.IsNaN(Number);

    public bool HasValue => IsNumber || Text is not null;

    /// <summary>What an operation gives when it cannot use this operand.</summary>
    public ChannelValue Failure => IsAbsent ? Absent : Invalid;

    /// <summary>Adding zero turns a negative zero, which would be the word "-0" as a mode, into zero.</summary>
    public static ChannelValue Of(double number) => double.IsFinite(number) ? new(number + 0.0) : Invalid;

    public static ChannelValue Of(bool truth) => new(truth ? 1 : 0);

    public static ChannelValue Of(string word) => new(double.NaN, word);

    /// <summary>The value as a sample. No value is the number NaN, which no input can carry.</summary>
    public Sample ToSample(string channel, DateTime time) => new(channel, time, Text is null ? Number : 0, Text);
}
