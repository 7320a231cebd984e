using Sparewatch.Core.Contacts;
using Sparewatch.Core.Expressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Derived;

/// <summary>Decides when each of an asset's derived channels is computed.</summary>
/// <remarks>
/// A channel has one result for each time at which an input has a sample. That result is computed at once when every
/// input has been heard up to its time, and otherwise after a short wait. If an input comes later still, the results
/// from its time on are revised. Samples that are late on their own channel go through a second deriver.
/// </remarks>
internal sealed class Deriver
{
    /// <summary>An input keeps this many samples for the sake of another that lags behind it.</summary>
    public const int MaxKeptSamples = 256;

    /// <summary>Old samples are dropped in batches of this size, which spreads the cost.</summary>
    private const int TrimEverySamples = 8;

    /// <summary>The wait for an input that came with the last result's time, and so is probably on its way.</summary>
    private static readonly TimeSpan RowWait = TimeSpan.FromSeconds(10);

    /// <summary>The wait for any other. It covers messages that were sent together, and barely delays an alarm.</summary>
    private static readonly TimeSpan ShortWait = TimeSpan.FromSeconds(1);

    private readonly DerivationPlan _plan;
    private readonly DerivedState _state;
    private readonly DerivedMonitor[] _monitors;
    private readonly IDerivedSink _sink;
    private readonly bool _isForLateSamples;
    private Deriver? _late;
    private DateTime _nextDue;

    /// <param name="state">It may come from another model, and keeps only what this one has.</param>
    /// <param name="newest">For the deriver of late samples, the one of the newest.</param>
    public Deriver(DerivationPlan plan, DerivedState state, IDerivedSink sink, DateTime now, Deriver? newest = null)
    {
        _plan = plan;
        _state = state;
        _sink = sink;
        _isForLateSamples = newest is not null;
        state.Inputs = plan.Inputs.ToDictionary(
            input => input,
            input => state.Inputs.GetValueOrDefault(input) ?? new InputHistory { WatchedSince = now }
        );
        _monitors = Array.ConvertAll(plan.All, derivation => CreateMonitor(derivation, now, newest));
        state.Channels = _monitors.ToDictionary(monitor => monitor.Name, monitor => monitor.State);
        _nextDue = _monitors.Min(monitor => monitor.State.DueAt) ?? DateTime.MaxValue;
        if (state.Late is not null)
        {
            _late = new Deriver(plan, state.Late, sink, now, this);
        }
    }

    /// <summary>No wait ends before this.</summary>
    public DateTime NextDue => Times.Earlier(_nextDue, _late?.NextDue ?? DateTime.MaxValue);

    public DerivedMonitor? Find(string? channel) => _plan.Find(channel) is { } found ? _monitors[found.Index] : null;

    /// <summary>Takes a sample of any channel, and computes the results that it completes.</summary>
    /// <returns>False for a late sample of an input.</returns>
    public bool Add(in Sample sample, DateTime now)
    {
        if (!_state.Inputs.TryGetValue(sample.Channel, out var input))
        {
            return true;
        }

        if (sample.Time < input.NewestAt)
        {
            AddLate(sample, now);
            return false;
        }

        var isNewTime = sample.Time > input.NewestAt;
        if (!input.Add(sample))
        {
            return true;
        }

        // Every reader is marked before any is computed, since one's result may call for another's.
        var readers = _plan.ReadersOf(sample.Channel);
        foreach (var reader in readers)
        {
            var monitor = _monitors[reader.Index];
            var state = monitor.State;
            if (sample.Time <= state.ComputedUntil)
            {
                state.ReviseFrom = Times.Earlier(sample.Time, state.ReviseFrom ?? DateTime.MaxValue);
                state.AddedTimes += isNewTime && monitor.CountSamplesAt(sample.Time) == 1 ? 1 : 0;
            }
        }

        foreach (var reader in readers)
        {
            var monitor = _monitors[reader.Index];
            if (monitor.CompleteUntil >= monitor.State.ComputedUntil)
            {
                ComputeUntil(monitor, monitor.CompleteUntil);
            }

            Wait(monitor, now);
        }

        if (input.Samples.Count % TrimEverySamples == 0)
        {
            Trim(input, readers);
        }

        return true;
    }

    /// <summary>Computes a channel up to a time without waiting, because a sample of that time depends on it.</summary>
    public void Hurry(Derivation derivation, DateTime time) => ComputeUntil(_monitors[derivation.Index], time);

    /// <summary>Computes the results whose wait is over.</summary>
    public void ComputeDue(DateTime now)
    {
        _late?.ComputeDue(now);
        if (_nextDue > now)
        {
            return;
        }

        _nextDue = DateTime.MaxValue;
        foreach (var monitor in _monitors)
        {
            if (monitor.State.DueAt <= now)
            {
                // Later results have not had their whole wait, and get one of their own.
                ComputeUntil(monitor, monitor.State.WaitingUntil);
                monitor.State.DueAt = null;
            }

            Wait(monitor, now);
        }
    }

    /// <summary>Computes all that waits, because no more input will come.</summary>
    public void Finish()
    {
        _late?.Finish();
        foreach (var monitor in _monitors)
        {
            ComputeUntil(monitor, monitor.NewestAt);
        }
    }

    /// <inheritdoc cref="DerivedMonitor.FindContacts"/>
    public void FollowContacts(Func<ContactPlan?> findContacts)
    {
        foreach (var monitor in _monitors)
        {
            monitor.FindContacts = findContacts;
        }
    }

    public void SetOfflineSince(string channel, DateTime? time) =>
        _state.Inputs.GetValueOrDefault(channel)?.OfflineSince = time;

    private DerivedMonitor CreateMonitor(Derivation derivation, DateTime now, Deriver? newest)
    {
        var inputs = Array.ConvertAll(derivation.Inputs, input => _state.Inputs[input]);
        var state = _state.Channels.GetValueOrDefault(derivation.Channel.Name);
        if (state is null)
        {
            // A channel that a new model brings starts from what its inputs last said.
            state = new DerivationState();
            if (inputs.Max(input => input.NewestAt) is var newestAt && newestAt != default)
            {
                state.ComputedUntil = newestAt.AddTicks(-1);
                state.WaitingUntil = newestAt;
                state.DueAt = now;
            }
        }

        return new DerivedMonitor(derivation, _plan, state, inputs, newest?._monitors[derivation.Index]);
    }

    private void AddLate(in Sample sample, DateTime now)
    {
        // A time that goes back among the late samples starts another run of them.
        if (_late is null || sample.Time < _late._state.Inputs[sample.Channel].NewestAt)
        {
            _late?.Finish();
            _state.Late = new DerivedState();
            _late = new Deriver(_plan, _state.Late, _sink, now, this);
        }

        _late.Add(sample, now);
    }

    private void Wait(DerivedMonitor monitor, DateTime now)
    {
        var state = monitor.State;
        var isPending = state.ReviseFrom is not null || monitor.NewestAt > state.ComputedUntil;
        if (isPending && state.DueAt is null)
        {
            var isRowIncomplete = state.ReviseFrom is null && monitor.CompleteUntil == state.ComputedUntil;
            state.DueAt = now + (isRowIncomplete ? RowWait : ShortWait);
            state.WaitingUntil = monitor.NewestAt;
        }

        _nextDue = Times.Earlier(_nextDue, state.DueAt ?? DateTime.MaxValue);
    }

    private void ComputeUntil(DerivedMonitor monitor, DateTime until)
    {
        var state = monitor.State;
        if (state.ReviseFrom is { } from)
        {
            state.ReviseFrom = null;
            Revise(monitor, from);
        }

        while (monitor.FirstAfter(state.ComputedUntil) is var time && time <= until)
        {
            state.ComputedUntil = time;
            var result = new DerivedResult(time, Compute(monitor, time));
            if (_isForLateSamples)
            {
                _sink.AddLate(monitor, result);
            }
            else
            {
                _sink.Add(monitor, result);
            }
        }

        if (state.ComputedUntil >= monitor.NewestAt)
        {
            state.DueAt = null;
        }
    }

    private void Revise(DerivedMonitor monitor, DateTime from)
    {
        var results = new List<DerivedResult>();
        var time = monitor.FirstAfter(from.AddTicks(-1));
        var addedTimes = monitor.State.AddedTimes;
        monitor.State.AddedTimes = 0;
        monitor.State.InvalidCount = 0;
        while (time <= monitor.State.ComputedUntil)
        {
            results.Add(new DerivedResult(time, Compute(monitor, time)));
            time = monitor.FirstAfter(time);
        }

        if (_isForLateSamples)
        {
            results.ForEach(result => _sink.AddLate(monitor, result));
        }
        else if (results.Count > 0)
        {
            _sink.Revise(monitor, results, addedTimes);
        }
    }

    private ChannelValue Compute(DerivedMonitor monitor, DateTime time)
    {
        var state = monitor.State;
        var hadInputs = state.HasInputs;
        var invalidBefore = state.InvalidCount;
        var value = monitor.Compute(time);
        var hasValidityChanged =
            state.InvalidCount != invalidBefore && state.InvalidCount <= DerivedMonitor.MinInvalidResults;
        if (!_isForLateSamples && (state.HasInputs != hadInputs || hasValidityChanged))
        {
            _sink.NoteChange();
        }

        return value;
    }

    /// <summary>Drops the samples of an input that no result can need any more, and keeps it within its bound.</summary>
    private void Trim(InputHistory input, Derivation[] readers)
    {
        var neededFrom = DateTime.MaxValue;
        foreach (var reader in readers)
        {
            var monitor = _monitors[reader.Index];
            var settledUntil = Times.Earlier(monitor.CompleteUntil, monitor.State.ReviseFrom ?? DateTime.MaxValue);
            neededFrom = Times.Earlier(neededFrom, settledUntil);
        }

        input.ForgetBefore(neededFrom);
        if (input.Samples.Count < MaxKeptSamples)
        {
            return;
        }

        var middle = input.Samples[MaxKeptSamples / 2].Time;
        foreach (var reader in readers)
        {
            Hurry(reader, middle);
        }

        input.ForgetBefore(middle);
    }
}
