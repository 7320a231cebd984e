using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Collects the points for one write to InfluxDB, as line protocol.</summary>
/// <remarks>A point depends only on what it describes, so writing it again changes nothing.</remarks>
/// <param name="run">The tag that keeps a replay apart from live data.</param>
internal sealed class InfluxPoints(string run)
{
    public const string LiveRun = "live";

    private readonly Dictionary<(string Asset, string Channel), SampleSeries[]> _series = [];
    private readonly ChangePoints _changes = new(run);
    private readonly HeartbeatPoints _heartbeat = new(run);
    private CompiledModel? _compiledModel;

    public List<string> Lines { get; } = [];

    public void Add(CompiledModel compiledModel, string asset, in Sample sample, double expected, int timestampOrdinal)
    {
        foreach (var series in SeriesOf(compiledModel, asset, sample.Channel))
        {
            Lines.Add(LineOf(series, sample, expected, timestampOrdinal));
        }
    }

    public void Add(Change change) => Lines.AddRange(_changes.Of(change));

    public void AddHeartbeat(StatusDocument status) => Lines.AddRange(_heartbeat.Of(status));

    public void AddLimits(StatusDocument status, AssetModel model) => Lines.AddRange(_heartbeat.Limits(status, model));

    public void AddHealth(FeedHealth health, StatusDocument status, DateTime now) =>
        Lines.Add(_heartbeat.Health(health, status, now));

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
    private SampleSeries[] SeriesOf(CompiledModel compiledModel, string asset, string channel)
    {
        if (_compiledModel != compiledModel)
        {
            _compiledModel = compiledModel;
            _series.Clear();
        }

        if (!_series.TryGetValue((asset, channel), out var series))
        {
            series = NewSeries(compiledModel, asset, channel);
            _series[(asset, channel)] = series;
        }

        return series;
    }

    private SampleSeries[] NewSeries(CompiledModel compiledModel, string asset, string channel)
    {
        string KeyOf(string? block) =>
            LineBuilder.Series("parameter", ("asset", asset), ("block", block), ("channel", channel), ("run", run));

        var places = compiledModel.Routes.GetValueOrDefault(channel)?.Parameters ?? [];
        var series = places.Select(at => new SampleSeries(
            KeyOf(compiledModel.Model.Blocks[at.Block].Id),
            compiledModel.Places[at.Block][at.Place].Parameter.Valid
        ));
        return [.. series.DefaultIfEmpty(new SampleSeries(KeyOf(block: null), Valid: null))];
    }

    /// <summary>An InfluxDB series that a channel's samples are written to.</summary>
    /// <param name="Key">The measurement and its tags.</param>
    private sealed record SampleSeries(string Key, ValidRange? Valid);
}
