using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Makes the points that draw one parameter's limits beside its samples, at the samples' own times.</summary>
/// <remarks>
/// The limits are written with the first sample, whenever the mode changes, and now and then in between. Writing them
/// with every sample would double the work.
/// </remarks>
internal sealed class LimitPoints(string run, string asset, string block, Parameter parameter, ModeFinder findMode)
{
    /// <summary>This adds one point in a hundred, and gives most ranges of a fast channel some limits.</summary>
    private const int MaxSamplesBetweenPoints = 100;

    /// <summary>
    /// A change of mode comes after a point of the same time, which may have been made in the old mode.
    /// </summary>
    private const int ModeOffsetNanoseconds = 1;

    /// <summary>The dashboard looks twice this far beyond its range, so its lines reach both edges.</summary>
    private static readonly TimeSpan MaxTimeBetweenPoints = TimeSpan.FromHours(12);

    private readonly string _series = Series(run, asset, block, parameter.Channel);
    private int _samplesSincePoint;
    private DateTime _lastPointAt;
    private DateTime _lastSampleAt;
    private DateTime _lastModeAt;
    private string? _lastModeWord;

    public static string Series(string run, string asset, string block, string channel) =>
        LineBuilder.Series("limits", ("asset", asset), ("block", block), ("channel", channel), ("run", run));

    public static string Line(string series, Envelope limits, DateTime time, int offset) =>
        new LineBuilder(series)
            .Number("nominal", limits.LearnsNominal ? null : limits.Nominal)
            .Number("low_dangerous", limits.Low?.Dangerous)
            .Number("low_switch", limits.Low?.Switch)
            .Number("low_critical", limits.Low?.Critical)
            .Number("high_dangerous", limits.High?.Dangerous)
            .Number("high_switch", limits.High?.Switch)
            .Number("high_critical", limits.High?.Critical)
            .At(time, offset);

    /// <summary>Notes a sample of the parameter, and adds a point if one is due.</summary>
    public void FollowSample(DateTime time, LineBuffer lines)
    {
        _lastSampleAt = time;
        _samplesSincePoint++;

        // The time goes back when a recorder is dumped.
        if (_samplesSincePoint < MaxSamplesBetweenPoints && (time - _lastPointAt).Duration() < MaxTimeBetweenPoints)
        {
            return;
        }

        _samplesSincePoint = 0;
        _lastPointAt = time;
        if (ModeAt(time) is { } mode)
        {
            lines.Add(Line(_series, parameter.EnvelopeIn(mode.Word), time, offset: 0));
        }
    }

    /// <summary>Notes a sample of the parameter's mode channel, and adds points if it names another mode.</summary>
    public void FollowMode(in Sample sample, LineBuffer lines)
    {
        var word = sample.Word;
        if (word != _lastModeWord)
        {
            EndMode(sample.Time, lines);
            lines.Add(Line(_series, parameter.EnvelopeIn(word), sample.Time, ModeOffsetNanoseconds));
        }

        _lastModeWord = word;
        _lastModeAt = sample.Time;
    }

    /// <summary>
    /// Repeats the old mode's limits at its last sample, where the line of a limit that ends must stop.
    /// </summary>
    private void EndMode(DateTime nextModeAt, LineBuffer lines)
    {
        var lastAt = _lastSampleAt < nextModeAt ? Times.Later(_lastSampleAt, _lastModeAt) : _lastModeAt;
        if (_lastModeWord is not null && lastAt < nextModeAt)
        {
            lines.Add(Line(_series, parameter.EnvelopeIn(_lastModeWord), lastAt, ModeOffsetNanoseconds));
        }
    }

    private KnownMode? ModeAt(DateTime time) =>
        parameter.ModeChannel is { } channel ? findMode(asset, channel, time) : new KnownMode(Word: null);
}
