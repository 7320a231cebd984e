using System.Runtime.InteropServices;

namespace Sparewatch.Core.Forecasts.Regimes;

/// <summary>
/// Follows one unit's operating regime, and passes its samples on with the regime's effect taken out.
/// </summary>
/// <remarks>
/// A binned series mixes its samples for good, so each must be normalised before it is binned. One sample may not tell
/// the regime, so samples wait until their instant is complete or the next has begun. The order in which an instant's
/// channels arrive therefore makes no difference. An instant whose regime cannot be told is not passed on.
/// </remarks>
/// <param name="output">Takes a parameter, a time and a normalised value.</param>
internal sealed class RegimeTracker(
    RegimeClassifier classifier,
    RegimeHistory history,
    Action<int, DateTime, double> output
)
{
    public void Add(int parameter, DateTime time, double value)
    {
        if (!classifier.Describes(parameter))
        {
            return;
        }

        var regimes = classifier.Regimes;
        var isLate = (history.Live.Time - time).TotalSeconds > regimes.InstantSeconds;
        var instant = isLate ? history.Late : history.Live;
        if (instant.IsEndedBy(parameter, time, regimes.InstantSeconds))
        {
            Close(instant);
        }

        instant.Add(parameter, time, value);
        if (instant.Count >= regimes.Channels.Count)
        {
            Close(instant);
        }
    }

    /// <summary>Passes on the newest samples without waiting for more, as at the end of a record.</summary>
    public void Flush() => Close(history.Live);

    private void Close(Instant instant)
    {
        var values = CollectionsMarshal.AsSpan(instant.Values);
        var regime = ReferenceEquals(instant, history.Live) ? FollowLive(values) : RegimeOfLate(values);
        for (var parameter = 0; parameter < values.Length; parameter++)
        {
            if (regime is { } known && !double.IsNaN(values[parameter]) && classifier.Describes(parameter))
            {
                output(parameter, instant.Time, classifier.Normalise(parameter, known, values[parameter]));
            }
        }

        instant.Clear();
    }

    /// <summary>
    /// A slow channel that comes alone may fit several regimes. The unit then stays in the one it was in.
    /// </summary>
    private int? FollowLive(ReadOnlySpan<double> values)
    {
        var match = classifier.Classify(values, history.Regime);
        if (!match.IsKnown)
        {
            history.UnknownSince ??= history.Live.Time;
            history.Regime = null;
        }
        else if (match.IsClear)
        {
            history.UnknownSince = null;
            history.Regime = match.Regime;
        }
        else if (match.Regime != history.Regime)
        {
            history.Regime = null;
        }

        return history.Regime;
    }

    private int? RegimeOfLate(ReadOnlySpan<double> values) =>
        classifier.Classify(values, previous: null) is { IsClear: true, IsKnown: true } match ? match.Regime : null;
}
