using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>
/// The points for one write. A point depends only on what it describes, so writing it again changes nothing.
/// </summary>
/// <param name="run">The tag that keeps a replay apart from live data.</param>
internal sealed class InfluxPoints(string run)
{
    public const string Live = "live";

    private readonly Dictionary<(string Asset, string Channel), SampleSeries[]> _series = [];
    private readonly ChangePoints _changes = new(run);
    private readonly HeartbeatPoints _heartbeat = new(run);
    private CompiledModel? _layout;

    public List<string> Lines { get; } = [];

    public void Add(CompiledModel layout, string asset, in Sample sample, double expected, int twins)
    {
        foreach (var series in SeriesOf(layout, asset, sample.Channel))
        {
            Lines.Add(LineOf(series, sample, expected, twins));
        }
    }

    public void Add(Change change) => Lines.AddRange(_changes.Of(change));

    public void AddHeartbeat(StatusDocument status) => Lines.AddRange(_heartbeat.Of(status));

    public void AddLimits(StatusDocument status, AssetModel model) => Lines.AddRange(_heartbeat.Limits(status, model));

    public void AddHealth(FeedHealth health, StatusDocument status, DateTime now) =>
        Lines.Add(_heartbeat.Health(health, status, now));

    private static string LineOf(SampleSeries series, in Sample sample, double expected, int twins)
    {
        if (sample.Text is not null)
        {
            return new Line(series.Key).Text("text", sample.Text).At(sample.Time, twins);
        }

        // A sensor's fault code is kept, but in a field that nobody draws or averages as a reading.
        if (series.Valid?.Contains(sample.Value) == false)
        {
            return new Line(series.Key).Number("invalid", sample.Value).At(sample.Time, twins);
        }

        var time = Line.Nanoseconds(sample.Time, twins);
        var culture = CultureInfo.InvariantCulture;

        if (double.IsFinite(expected))
        {
            return string.Create(culture, $"{series.Key} value={sample.Value:R},expected={expected:R} {time}");
        }

        return string.Create(culture, $"{series.Key} value={sample.Value:R} {time}");
    }

    /// <summary>One for each block that reads the channel, or one with no block if it names a mode or a unit.</summary>
    private SampleSeries[] SeriesOf(CompiledModel layout, string asset, string channel)
    {
        if (_layout != layout)
        {
            _layout = layout;
            _series.Clear();
        }

        if (!_series.TryGetValue((asset, channel), out var series))
        {
            series = NewSeries(layout, asset, channel);
            _series[(asset, channel)] = series;
        }

        return series;
    }

    private SampleSeries[] NewSeries(CompiledModel layout, string asset, string channel)
    {
        string KeyOf(string? block) =>
            Line.Series("parameter", ("asset", asset), ("block", block), ("channel", channel), ("run", run));

        var places = layout.Routes.GetValueOrDefault(channel)?.Parameters ?? [];
        var series = places.Select(at => new SampleSeries(
            KeyOf(layout.Model.Blocks[at.Block].Id),
            layout.Places[at.Block][at.Place].Parameter.Valid
        ));
        return [.. series.DefaultIfEmpty(new SampleSeries(KeyOf(null), null))];
    }

    /// <param name="Key">The measurement and its tags.</param>
    private sealed record SampleSeries(string Key, ValidRange? Valid);
}
