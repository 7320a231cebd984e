using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Forecasts one channel that has limits, from its own trend and from earlier units' paths where there are any.</summary>
internal readonly struct ChannelForecaster(ChannelHistory channel, WearScale gauge, WearPaths? paths)
{
    public const int MinSamples = 5;

    /// <returns>The seconds until another fit is worth its cost.</returns>
    public double Refit()
    {
        var trace = channel.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], gauge);
        var (own, outlook, unlike, judged) = Examine(trace);
        channel.Fitted = channel.Samples;
        channel.Judged = judged;
        channel.Unlike = unlike;
        var prospect = outlook is null ? null : ProspectOf(outlook, own, trace);
        if (CrossedSide(trace) is not 0 and var side)
        {
            // A channel that stays past its limit keeps the time at which it was first seen there.
            var past = channel.Crossings is { Crossed: true } before
                ? before.Critical
                : CrossingDistribution.Certain(EpochSeconds.Of(channel.Origin) + trace[^1].Time);
            var limit = gauge.LimitsOn(side)!.Switch is null ? CrossingDistribution.Never : past;
            prospect = (prospect ?? new(past)) with
            {
                Critical = past,
                Dangerous = past,
                Switch = limit,
                Side = side,
                Crossed = true,
            };
            channel.Judged = true;
        }

        channel.Crossings = prospect;
        var pause = Math.Min(channel.Span / 4, gauge.LeadTime / 16);
        if (prospect is { Crossed: false })
        {
            var left = prospect.Critical.Median - EpochSeconds.Of(channel.Origin) - channel.Newest;
            pause = Math.Min(pause, Math.Max(left / 12, (own?.Duration ?? channel.Span) / 50));
        }

        if (prospect is { Crossed: true })
        {
            // Coming back is news; the margin keeps a channel that hovers at its limit from being news all the time.
            var back = gauge.Value(0.8, prospect.Side);
            (channel.Floor, channel.Ceiling) = prospect.Side > 0 ? (back, double.MaxValue) : (double.MinValue, back);
        }
        else if (!trace.IsEmpty)
        {
            var reach = Math.Max(0.05 * gauge.Range, 4 * NoiseEstimate.Of(trace).Samples);
            channel.Floor = trace[^1].Value - reach;
            channel.Ceiling = trace[^1].Value + reach;
        }

        return pause;
    }

    /// <summary>The values that go with the forecast crossing times, so that the fan meets each limit where the forecast says.</summary>
    public IReadOnlyList<FanPoint> Fan(DateTime until)
    {
        var origin = EpochSeconds.Of(channel.Origin);

        if (Examine(channel.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], gauge)).Outlook is { } outlook)
        {
            return PredictionBands.Of(outlook, gauge, origin, EpochSeconds.Of(until) - origin);
        }

        return [];
    }

    private (Trend? Own, IWearForecast? Outlook, bool Unlike, bool Judged) Examine(ReadOnlySpan<SeriesBin> trace)
    {
        if (channel.Samples < MinSamples || trace.Length < 2 || trace[^1].Time == trace[0].Time)
        {
            return default;
        }

        var own = TrendSearch.Find(trace, gauge, out var doubtful);
        if (paths is null || gauge.LimitsOn(paths.Side) is null)
        {
            return (own, own, false, own is not null || !doubtful);
        }

        var points = Window.Of(trace, trace[^1].Time - trace[0].Time, gauge.Period, stackalloc SeriesBin[trace.Length]);
        if (points.Length < 2 || channel.Span < 4 * gauge.Period)
        {
            return (own, own, false, own is not null);
        }

        var likeness = new SimilarityForecast(paths, points, gauge, own);
        return likeness.IsUnlike() ? (own, own, true, own is not null || !doubtful) : (own, likeness, false, true);
    }

    private LimitCrossings ProspectOf(IWearForecast outlook, Trend? own, ReadOnlySpan<SeriesBin> trace)
    {
        var side = outlook.Side;
        var origin = EpochSeconds.Of(channel.Origin);
        var limits = gauge.LimitsOn(side)!;
        var target = gauge.Wear(limits.Switch ?? limits.Critical, side);
        return new(outlook.TimeTo(1).After(origin))
        {
            Dangerous = outlook.TimeTo(gauge.Wear(limits.Dangerous, side)).After(origin),
            Switch = limits.Switch is null ? CrossingDistribution.Never : outlook.TimeTo(target).After(origin),
            Side = side,
            Rate = own?.Rate * gauge.Reach(side),
            Units = outlook is SimilarityForecast ? paths!.Units.Count + paths.Steady : 0,
            Established =
                own is { HasPersisted: true }
                && !HasJustLeapt(trace)
                && IsEstablished(own, Math.Max(target, 0.5), outlook is SimilarityForecast, trace),
        };
    }

    /// <summary>
    /// Healthy channels swing, and the start of a swing looks like wear. So before a trend may call an operator it must have come
    /// some of the way to the switch: the briefer it is beside the lead time, the further and the more clearly.
    /// </summary>
    private bool IsEstablished(Trend own, double target, bool likeEarlierUnits, ReadOnlySpan<SeriesBin> trace)
    {
        var (share, evidence) =
            likeEarlierUnits ? (0.25, 2)
            : own.Duration > 2 * gauge.LeadTime ? (0.4, 4)
            : own.Duration > gauge.LeadTime / 2 ? (0.5, 4)
            : (0.6, 8);
        var progress = Math.Min(TrendSearch.Progress(own.Rise, own.Level, target), own.Level / target);
        var doubt = Math.Clamp(4 * (1 - Math.Min(progress, own.Rise / target)), 0, 1);
        return (progress >= share && own.Evidence >= evidence * doubt)
            || (progress >= 0.2 && BreaksLongCalm(own, trace));
    }

    /// <summary>The level after a leap of half the range may be a run of wild samples, although a fit would take it as a step.</summary>
    private bool HasJustLeapt(ReadOnlySpan<SeriesBin> trace)
    {
        var since = 0.0;
        for (
            var i = trace.Length - 1;
            i > 0 && (since += trace[i].Count) <= Math.Max(gauge.Parameter.Persistence.Samples, 4);
            i--
        )
        {
            if (Math.Abs(trace[i].Value - trace[i - 1].Value) > gauge.Range / 2)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A channel that was watched for longer than the lead time has shown its swings, and this trend dwarfs them.</summary>
    private bool BreaksLongCalm(Trend own, ReadOnlySpan<SeriesBin> trace)
    {
        var onset = own.Time - own.Duration;
        return own.Evidence >= 15
            && onset - channel.Oldest >= Math.Max(gauge.LeadTime, 2 * own.Duration)
            && own.Rise * Math.Abs(gauge.Reach(own.Side)) >= 10 * NoiseEstimate.Before(trace, onset)?.Samples;
    }

    /// <summary>The side whose critical limit the latest points have all passed, for as long as the parameter's persistence asks; or 0.</summary>
    private int CrossedSide(ReadOnlySpan<SeriesBin> trace)
    {
        var side = trace is [.., var last] && last.Value < gauge.Envelope.Nominal ? -1 : 1;
        var persistence = gauge.Parameter.Persistence;
        var samples = 0.0;
        for (
            var i = trace.Length - 1;
            i >= 0 && gauge.LimitsOn(side) is not null && gauge.Wear(trace[i].Value, side) >= 1;
            i--
        )
        {
            samples += trace[i].Count;
            if (
                samples >= Math.Max(persistence.Samples, 3)
                && trace[^1].Time - trace[i].Time >= persistence.Duration.TotalSeconds
            )
            {
                return side;
            }
        }

        return 0;
    }
}
