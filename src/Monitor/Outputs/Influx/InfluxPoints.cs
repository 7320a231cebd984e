using System.Text;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Collects the points for one write to InfluxDB, as line protocol.</summary>
/// <remarks>A point depends only on what it describes, so writing it again does no harm.</remarks>
/// <param name="run">The tag that keeps a replay apart from live data.</param>
/// <param name="findMode">Says which mode a sample was taken in.</param>
internal sealed class InfluxPoints(string run, ModeFinder findMode)
{
    public const string LiveRun = "live";

    private readonly Dictionary<(string Asset, string Channel), ChannelSeries> _channels = [];

    /// <summary>The same by the journal's number for the series, which is quicker to look up than two names.</summary>
    private readonly List<ChannelSeries?> _channelsByNumber = [];
    private readonly Dictionary<(string Asset, string Block, string Channel), LimitPoints> _limits = [];
    private readonly ChangePoints _changes = new(run);
    private readonly HeartbeatPoints _heartbeat = new(run);
    private CompiledModelSet? _models;

    public LineBuffer Lines { get; private set; } = [];

    /// <summary>The limits beside the samples. They only repeat the model, so their loss is no loss of data.</summary>
    public LineBuffer LimitLines { get; private set; } = [];

    public void Clear()
    {
        Lines.Clear();
        LimitLines.Clear();
    }

    /// <summary>Exchanges the buffers for empty ones, so that more lines can be made while these are sent.</summary>
    public void SwapBuffers(ref LineBuffer lines, ref LineBuffer limitLines)
    {
        (Lines, lines) = (lines, Lines);
        (LimitLines, limitLines) = (limitLines, LimitLines);
        Clear();
    }

    public void Add(CompiledModelSet models, string asset, in Sample sample, double expected, int timestampOrdinal)
    {
        FollowModels(models);
        if (!_channels.TryGetValue((asset, sample.Channel), out var channel))
        {
            channel = NewSeries(models.Of(asset), asset, sample.Channel);
            _channels[(asset, sample.Channel)] = channel;
        }

        Add(channel, sample, expected, timestampOrdinal);
    }

    /// <summary>Adds a sample from the journal. All such samples must be from the same journal.</summary>
    public void Add(CompiledModelSet models, Series series, in JournalEntry entry, double expected)
    {
        FollowModels(models);
        while (_channelsByNumber.Count <= series.Number)
        {
            _channelsByNumber.Add(null);
        }

        var channel = _channelsByNumber[series.Number] ??= NewSeries(
            models.Of(series.Asset),
            series.Asset,
            series.Channel
        );
        Add(channel, new Sample(series.Channel, entry.Time, entry.Value, entry.Text), expected, entry.TimestampOrdinal);
    }

    public void Add(Change change, ModelSet models) => Lines.AddRange(_changes.Of(change, models.Of(change.Asset)));

    public void AddHeartbeat(AssetStatus asset, IEnumerable<Alarm> alarms) =>
        Lines.AddRange(_heartbeat.Of(asset, alarms));

    public void AddHeartbeat(StatusDocument status) => Lines.AddRange(_heartbeat.Of(status));

    public void AddLimits(StatusDocument status, ModelSet models) => Lines.AddRange(_heartbeat.Limits(status, models));

    /// <summary>
    /// Forgets which limits were added. Call it when the lines were not written, and will be made again.
    /// </summary>
    public void ForgetSeries()
    {
        _channels.Clear();
        _channelsByNumber.Clear();
        _limits.Clear();
    }

    private void FollowModels(CompiledModelSet models)
    {
        if (_models != models)
        {
            _models = models;
            ForgetSeries();
        }
    }

    private void Add(ChannelSeries channel, in Sample sample, double expected, int timestampOrdinal)
    {
        foreach (var limits in channel.LimitsThatFollowIt)
        {
            limits.FollowMode(sample, LimitLines);
        }

        foreach (var series in channel.Samples)
        {
            AddLine(series, sample, expected, timestampOrdinal);
            series.Limits?.FollowSample(sample.Time, LimitLines);
        }
    }

    private void AddLine(SampleSeries series, in Sample sample, double expected, int timestampOrdinal)
    {
        if (sample.Text is null && series.Valid?.Contains(sample.Value) != false)
        {
            Lines.AddSample(series.Key, sample.Value, expected, LineBuilder.Nanoseconds(sample.Time, timestampOrdinal));
            return;
        }

        // A sensor's fault code is kept, but in a field that nobody draws or averages as a reading.
        var key = new LineBuilder(Encoding.UTF8.GetString(series.Key));
        var line = sample.Text is null ? key.Number("invalid", sample.Value) : key.Text("text", sample.Text);
        Lines.Add(line.At(sample.Time, timestampOrdinal));
    }

    /// <summary>
    /// Makes the series of a channel: one for each block that reads it. A channel that names a mode or a unit has one
    /// series, with no block.
    /// </summary>
    private ChannelSeries NewSeries(CompiledModel compiledModel, string asset, string channel)
    {
        byte[] KeyOf(string? block) =>
            Encoding.UTF8.GetBytes(
                LineBuilder.Series("parameter", ("asset", asset), ("block", block), ("channel", channel), ("run", run))
            );

        (string Block, Parameter Parameter) Find((int Block, int Place) at) =>
            (compiledModel.Model.Blocks[at.Block].Id, compiledModel.Places[at.Block][at.Place].Parameter);

        var route = compiledModel.Routes.GetValueOrDefault(channel);
        var samples = (route?.Parameters ?? [])
            .Select(Find)
            .Select(place => new SampleSeries(
                KeyOf(place.Block),
                place.Parameter.Valid,
                LimitsOf(asset, place.Block, place.Parameter)
            ))
            .DefaultIfEmpty(new SampleSeries(KeyOf(block: null), Valid: null, Limits: null));
        var limits = (route?.ModeOf ?? []).Select(Find).Select(place => LimitsOf(asset, place.Block, place.Parameter));

        // The channel behind a parameter's contexts only draws its limits.
        return new ChannelSeries(
            DerivedChannel.IsHiddenName(channel) ? [] : [.. samples],
            [.. limits.OfType<LimitPoints>()]
        );
    }

    private LimitPoints? LimitsOf(string asset, string block, Parameter parameter)
    {
        var key = (asset, block, parameter.Channel);
        if (!_limits.TryGetValue(key, out var limits) && parameter.HasLimits)
        {
            limits = new LimitPoints(run, asset, block, parameter, findMode);
            _limits[key] = limits;
        }

        return limits;
    }

    /// <summary>The series that a channel's samples bear on.</summary>
    /// <param name="LimitsThatFollowIt">The limits of each parameter whose mode the channel names.</param>
    private sealed record ChannelSeries(SampleSeries[] Samples, LimitPoints[] LimitsThatFollowIt);

    /// <summary>An InfluxDB series that a channel's samples are written to.</summary>
    /// <param name="Key">The measurement and its tags, in UTF-8.</param>
    private sealed record SampleSeries(byte[] Key, ValidRange? Valid, LimitPoints? Limits);
}
