using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Collects the points for one write to InfluxDB, as line protocol.</summary>
/// <remarks>A point depends only on what it describes, so writing it again does no harm.</remarks>
/// <param name="run">The tag that keeps a replay apart from live data.</param>
/// <param name="findMode">Says which mode a sample was taken in.</param>
internal sealed class InfluxPoints(string run, ModeFinder findMode)
{
    public const string LiveRun = "live";

    private readonly Dictionary<(string Asset, string Channel), ChannelSeries> _channels = [];
    private readonly Dictionary<(string Asset, string Block, string Channel), LimitPoints> _limits = [];
    private readonly ChangePoints _changes = new(run);
    private readonly HeartbeatPoints _heartbeat = new(run);
    private CompiledModelSet? _models;

    public List<string> Lines { get; } = [];

    /// <summary>The limits beside the samples. They only repeat the model, so their loss is no loss of data.</summary>
    public List<string> LimitLines { get; } = [];

    public void Clear()
    {
        Lines.Clear();
        LimitLines.Clear();
    }

    public void Add(CompiledModelSet models, string asset, in Sample sample, double expected, int timestampOrdinal)
    {
        var channel = SeriesOf(models, asset, sample.Channel);
        foreach (var limits in channel.LimitsThatFollowIt)
        {
            limits.FollowMode(sample, LimitLines);
        }

        foreach (var series in channel.Samples)
        {
            Lines.Add(LineOf(series, sample, expected, timestampOrdinal));
            series.Limits?.FollowSample(sample.Time, LimitLines);
        }
    }

    public void Add(Change change, ModelSet models) => Lines.AddRange(_changes.Of(change, models.Of(change.Asset)));

    public void AddHeartbeat(AssetStatus asset, IEnumerable<Alarm> alarms) =>
        Lines.AddRange(_heartbeat.Of(asset, alarms));

    public void AddHeartbeat(StatusDocument status) => Lines.AddRange(_heartbeat.Of(status));

    public void AddLimits(StatusDocument status, ModelSet models) => Lines.AddRange(_heartbeat.Limits(status, models));

    public void AddHealth(FeedHealth health, StatusDocument status, ClusterStatus cluster, DateTime now)
    {
        Lines.Add(_heartbeat.Health(health, status, cluster.Shards.Sum(shard => shard.Assets), now));
        if (cluster.Node is not null)
        {
            Lines.AddRange(ClusterPoints.Of(run, cluster, now));
        }
    }

    /// <summary>
    /// Forgets which limits were added. Call it when the lines were not written, and will be made again.
    /// </summary>
    public void ForgetSeries()
    {
        _channels.Clear();
        _limits.Clear();
    }

    private static string LineOf(SampleSeries series, in Sample sample, double expected, int timestampOrdinal)
    {
        if (sample.Text is not null)
        {
            return new LineBuilder(series.Key).Text("text", sample.Text).At(sample.Time, timestampOrdinal);
        }

        // A sensor's fault code is kept, but in a field that nobody draws or averages as a reading.
        if (series.Valid?.Contains(sample.Value) == false)
        {
            return new LineBuilder(series.Key).Number("invalid", sample.Value).At(sample.Time, timestampOrdinal);
        }

        // This is the common case, so it is formatted in one step, with no builder.
        var time = LineBuilder.Nanoseconds(sample.Time, timestampOrdinal);
        var culture = CultureInfo.InvariantCulture;

        if (double.IsFinite(expected))
        {
            return string.Create(culture, $"{series.Key} value={sample.Value:R},expected={expected:R} {time}");
        }

        return string.Create(culture, $"{series.Key} value={sample.Value:R} {time}");
    }

    /// <summary>
    /// Finds the series of a channel: one for each block that reads it. A channel that names a mode or a unit has one
    /// series, with no block.
    /// </summary>
    private ChannelSeries SeriesOf(CompiledModelSet models, string asset, string channel)
    {
        if (_models != models)
        {
            _models = models;
            ForgetSeries();
        }

        if (!_channels.TryGetValue((asset, channel), out var series))
        {
            series = NewSeries(models.Of(asset), asset, channel);
            _channels[(asset, channel)] = series;
        }

        return series;
    }

    private ChannelSeries NewSeries(CompiledModel compiledModel, string asset, string channel)
    {
        string KeyOf(string? block) =>
            LineBuilder.Series("parameter", ("asset", asset), ("block", block), ("channel", channel), ("run", run));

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
    /// <param name="Key">The measurement and its tags.</param>
    private sealed record SampleSeries(string Key, ValidRange? Valid, LimitPoints? Limits);
}
