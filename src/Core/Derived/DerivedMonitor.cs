using Sparewatch.Core.Contacts;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Derived;

/// <summary>Evaluates one derived channel of one asset, and knows how fresh its inputs are.</summary>
/// <remarks>
/// A derived channel that this one reads is evaluated again from the measured inputs. So no order of computing can mix
/// a new value of one with an old value of another.
/// </remarks>
/// <param name="newest">For late samples, the monitor of the newest ones, which may know a slow input's value.</param>
internal sealed class DerivedMonitor(
    Derivation derivation,
    DerivationPlan plan,
    DerivationState state,
    InputHistory[] inputs,
    DerivedMonitor? newest
) : IChannelValues
{
    /// <summary>This many invalid results in a row are a fault, as with the default persistence.</summary>
    public const int MinInvalidResults = 3;

    public Derivation Derivation => derivation;

    public DerivationState State => state;

    public string Name => derivation.Channel.Name;

    public InputHistory[] Inputs => inputs;

    /// <summary>Finds the asset's plan of contacts, between which an input's silence is not stale.</summary>
    public Func<ContactPlan?>? FindContacts { get; set; }

    /// <summary>When the first of the inputs goes stale.</summary>
    public DateTime StaleAt => StaleAtOf(StalestInput);

    /// <summary>When a mode or a use that it gives is stale, or has lacked a valid value for too long.</summary>
    public DateTime UnusableAt
    {
        get
        {
            if (state.InvalidCount == 0)
            {
                return StaleAt;
            }

            var grace = state.InvalidCount >= MinInvalidResults ? TimeSpan.Zero : derivation.StaleAfter.Min();
            return Times.Earlier(StaleAt, state.InvalidSince + grace);
        }
    }

    /// <summary>The index of the input that goes stale first.</summary>
    public int StalestInput
    {
        get
        {
            var stalest = 0;
            for (var index = 1; index < inputs.Length; index++)
            {
                if (StaleAtOf(index) < StaleAtOf(stalest))
                {
                    stalest = index;
                }
            }

            return stalest;
        }
    }

    /// <summary>Every input has been heard up to this time, so the results up to it cannot change.</summary>
    public DateTime CompleteUntil
    {
        get
        {
            var until = DateTime.MaxValue;
            foreach (var input in inputs)
            {
                until = Times.Earlier(until, input.NewestAt);
            }

            return until;
        }
    }

    /// <summary>The time of the newest sample of any input.</summary>
    public DateTime NewestAt
    {
        get
        {
            var newestAt = default(DateTime);
            foreach (var input in inputs)
            {
                newestAt = Times.Later(newestAt, input.NewestAt);
            }

            return newestAt;
        }
    }

    /// <summary>The first time after this one at which any input has a sample, or the largest time.</summary>
    public DateTime FirstAfter(DateTime time)
    {
        foreach (var input in inputs)
        {
            time = input.KnownFrom > time ? input.KnownFrom.AddTicks(-1) : time;
        }

        var first = DateTime.MaxValue;
        foreach (var input in inputs)
        {
            first = Times.Earlier(first, input.FirstAfter(time));
        }

        return first;
    }

    /// <summary>How many of the inputs have a sample at exactly this time.</summary>
    public int CountSamplesAt(DateTime time) => inputs.Count(input => input.LastBy(time).Time == time);

    /// <summary>Computes the result for a time, and notes whether it lacked an input or was invalid.</summary>
    public ChannelValue Compute(DateTime time)
    {
        state.HasInputs = ExpiryOf(time) > time;
        var result = state.HasInputs ? derivation.Channel.Expression.Evaluate(this, time) : ChannelValue.Absent;
        if (result.HasValue)
        {
            state.InvalidCount = 0;
        }
        else if (!result.IsAbsent)
        {
            state.InvalidSince = state.InvalidCount == 0 ? time : state.InvalidSince;
            state.InvalidCount++;
        }

        return result;
    }

    /// <summary>When the result for a time goes stale, if no input comes after it.</summary>
    public DateTime ExpiryOf(DateTime time)
    {
        var expiry = DateTime.MaxValue;
        for (var index = 0; index < inputs.Length; index++)
        {
            expiry = Times.Earlier(expiry, ExpiryOf(index, LastBy(index, time)));
        }

        return expiry;
    }

    public ChannelValue ValueAt(string channel, DateTime time)
    {
        var index = Array.IndexOf(derivation.Inputs, channel);
        var value = index >= 0 ? InputAt(index, time) : plan.Find(channel)!.Channel.Expression.Evaluate(this, time);
        return value.IsNumber && !plan.IsValid(channel, value.Number) ? ChannelValue.Invalid : value;
    }

    public DateTime LastSampleBy(string channel, DateTime time)
    {
        if (plan.Find(channel) is not { } derived)
        {
            return LastBy(Array.IndexOf(derivation.Inputs, channel), time).Time;
        }

        var lastAt = default(DateTime);
        foreach (var input in derived.Inputs)
        {
            lastAt = Times.Later(lastAt, LastSampleBy(input, time));
        }

        return lastAt;
    }

    private ChannelValue InputAt(int index, DateTime time)
    {
        var sample = LastBy(index, time);
        if (ExpiryOf(index, sample) <= time)
        {
            return ChannelValue.Absent;
        }

        return sample.Text is null ? ChannelValue.Of(sample.Value) : ChannelValue.Of(sample.Text);
    }

    private InputSample LastBy(int index, DateTime time)
    {
        var own = inputs[index].LastBy(time);
        var other = newest?.LastBy(index, time) ?? default;
        return other.Time > own.Time ? other : own;
    }

    private DateTime ExpiryOf(int index, InputSample sample)
    {
        if (sample.Time == default)
        {
            return default;
        }

        return Times.Earlier(
            sample.Time + derivation.StaleAfter[index],
            inputs[index].OfflineSince ?? DateTime.MaxValue
        );
    }

    private DateTime StaleAtOf(int index)
    {
        var input = inputs[index];
        var silentSince = input.Samples.Count > 0 ? input.NewestAt : input.WatchedSince;
        var contacts = FindContacts?.Invoke();
        return contacts.ModeStaleAt(silentSince, derivation.StaleAfter[index], input.OfflineSince);
    }
}
