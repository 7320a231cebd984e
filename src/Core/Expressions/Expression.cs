using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Expressions;

/// <summary>A node of an expression's tree. It has no state, so the assets of a model share it.</summary>
internal abstract class Expression(params Expression[] operands)
{
    public Expression[] Operands { get; } = operands;

    /// <summary>The channels that it names, with repeats.</summary>
    public virtual IEnumerable<string> Channels => Operands.SelectMany(operand => operand.Channels);

    public abstract ChannelValue Evaluate(IChannelValues channels, DateTime time);
}

/// <summary>A number or a word that is written out.</summary>
internal sealed class Literal(ChannelValue value) : Expression
{
    public ChannelValue Value => value;

    public override ChannelValue Evaluate(IChannelValues channels, DateTime time) => value;
}

/// <summary>The latest value of a channel.</summary>
internal sealed class ChannelReference(string channel) : Expression
{
    public string Channel => channel;

    public override IEnumerable<string> Channels => [channel];

    public override ChannelValue Evaluate(IChannelValues channels, DateTime time) => channels.ValueAt(channel, time);
}

/// <summary>An operator or a function of numbers. A result that is not finite is no value.</summary>
internal sealed class Calculation(Func<ReadOnlySpan<double>, double> function, params Expression[] operands)
    : Expression(operands)
{
    public override ChannelValue Evaluate(IChannelValues channels, DateTime time)
    {
        Span<double> numbers = stackalloc double[Operands.Length];
        for (var index = 0; index < numbers.Length; index++)
        {
            var operand = Operands[index].Evaluate(channels, time);
            if (!operand.IsNumber)
            {
                return operand.Failure;
            }

            numbers[index] = operand.Number;
        }

        return ChannelValue.Of(function(numbers));
    }
}

/// <summary>Whether the first operand equals any of the others. Words are compared as modes are.</summary>
internal sealed class Equality(params Expression[] operands) : Expression(operands)
{
    public override ChannelValue Evaluate(IChannelValues channels, DateTime time)
    {
        var subject = Operands[0].Evaluate(channels, time);
        if (!subject.HasValue)
        {
            return subject;
        }

        foreach (var operand in Operands.AsSpan(1))
        {
            var candidate = operand.Evaluate(channels, time);
            if (!candidate.HasValue)
            {
                return candidate;
            }

            if (AreEqual(subject, candidate))
            {
                return ChannelValue.Of(true);
            }
        }

        return ChannelValue.Of(false);
    }

    private static bool AreEqual(ChannelValue first, ChannelValue second)
    {
        if (first.IsNumber && second.IsNumber)
        {
            return first.Number == second.Number;
        }

        return Sample.SameWord(WordOf(first), WordOf(second));
    }

    private static string WordOf(ChannelValue value) => value.ToSample(channel: "", time: default).Word;
}

/// <summary>One of two operands, by a test. The other is not evaluated, so a test can guard a division.</summary>
internal sealed class Choice(Expression test, Expression ifTrue, Expression ifFalse) : Expression(test, ifTrue, ifFalse)
{
    public override ChannelValue Evaluate(IChannelValues channels, DateTime time)
    {
        var truth = Operands[0].Evaluate(channels, time);
        if (!truth.IsNumber)
        {
            return truth.Failure;
        }

        var chosen = truth.Number != 0 ? Operands[1] : Operands[2];
        return chosen.Evaluate(channels, time);
    }
}

/// <summary>The change of its operand between the operand's last two samples, scaled to a length of time.</summary>
internal sealed class Rate(Expression operand, TimeSpan per) : Expression(operand)
{
    /// <summary>Each level needs one more of an input's old samples to be kept.</summary>
    public const int MaxNesting = 3;

    private readonly string[] _channels = [.. operand.Channels.Distinct()];

    public override ChannelValue Evaluate(IChannelValues channels, DateTime time)
    {
        var lastAt = LastSampleBy(channels, time);
        if (lastAt == default)
        {
            return ChannelValue.Absent;
        }

        var last = Operands[0].Evaluate(channels, lastAt);
        if (!last.IsNumber)
        {
            return last.Failure;
        }

        // The value before is read just before the last sample, so that one that had gone stale gives no rate.
        var justBefore = lastAt.AddTicks(-1);
        var previous = Operands[0].Evaluate(channels, justBefore);
        if (!previous.IsNumber)
        {
            return ChannelValue.Absent;
        }

        var elapsed = lastAt - LastSampleBy(channels, justBefore);
        return ChannelValue.Of((last.Number - previous.Number) * (per / elapsed));
    }

    private DateTime LastSampleBy(IChannelValues channels, DateTime time)
    {
        var lastAt = default(DateTime);
        foreach (var channel in _channels)
        {
            lastAt = Times.Later(lastAt, channels.LastSampleBy(channel, time));
        }

        return lastAt;
    }
}
