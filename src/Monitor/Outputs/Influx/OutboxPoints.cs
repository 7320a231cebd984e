using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>How far a batch of samples reaches in the outbox.</summary>
/// <param name="HasMore">Whether more samples may wait behind it.</param>
internal readonly record struct OutboxBatch(long LastRow, bool HasMore);

/// <summary>Turns the outbox's samples into points, under the model that was in force when they arrived.</summary>
/// <remarks>A busy write loop holds the engine's lock most of the time, so only new series are looked up there.</remarks>
internal sealed class OutboxPoints(ShardReader shard, InfluxPoints points)
{
    private readonly OutboxReader _outbox = new();
    private readonly List<Series> _series = [];
    private CompiledModelSet? _earlierModel;

    /// <summary>Adds the points of the next batch after a row.</summary>
    public OutboxBatch AddBatch(Store store, long afterRow)
    {
        var earlierModel = store.EarlierModelOfOutbox(afterRow);
        var lastRow = _outbox.Read(store, afterRow, earlierModel?.LastRow, InfluxOutput.LinesInBatch);
        var models = earlierModel is null ? shard.CompiledModels : Compile(earlierModel);
        foreach (var (sample, expected) in _outbox.Samples)
        {
            if (sample.Series >= _series.Count)
            {
                _series.AddRange(shard.SeriesFrom(_series.Count));
            }

            points.Add(models, _series[sample.Series], sample, expected);
        }

        var isFull = _outbox.Samples.Count >= InfluxOutput.LinesInBatch;
        return new OutboxBatch(lastRow, HasMore: earlierModel is not null || isFull);
    }

    private CompiledModelSet Compile(EarlierModel earlierModel)
    {
        if (_earlierModel?.Models.Text != earlierModel.Text)
        {
            _earlierModel = new CompiledModelSet(StoredModels.Parse(earlierModel.Text));
        }

        return _earlierModel;
    }
}
