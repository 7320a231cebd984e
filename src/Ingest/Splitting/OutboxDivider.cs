using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Moves the samples that wait for InfluxDB to their new shards, each with the model that it arrived under.</summary>
internal static class OutboxDivider
{
    public static void Divide(SplitSource source, SplitTargets targets, SeriesPlaces places, CancellationToken stop)
    {
        var presentModel = source.Shards[0].Engine.Models.Text;
        var outboxes = targets.Stores.ConvertAll(store => new NewOutbox(store, presentModel));
        var reader = new OutboxReader();
        foreach (var shard in source.Shards)
        {
            var rows = shard.Store.Rows(
                row => (Id: row.GetInt64(0), Clock: new DateTime(row.GetInt64(1), DateTimeKind.Utc)),
                "SELECT id, clock FROM outbox ORDER BY id"
            );
            foreach (var (id, clock) in rows)
            {
                stop.ThrowIfCancellationRequested();
                reader.Read(shard.Store, after: id - 1, upTo: id, enoughSamples: int.MaxValue);
                foreach (var (sample, expected) in reader.Samples)
                {
                    var place = places.Of(shard.Applier.Series[sample.Series]);
                    outboxes[place.Shard].Add(sample with { Series = place.Number }, expected);
                }

                var model = shard.Store.EarlierModelOfOutbox(after: id - 1)?.Text ?? presentModel;
                outboxes.ForEach(outbox => outbox.EndRow(clock, model));
            }
        }

        outboxes.ForEach(outbox => outbox.ChangeModel(presentModel));
    }

    /// <summary>Fills one shard's outbox a row at a time.</summary>
    private sealed class NewOutbox(Store store, string firstModel)
    {
        private readonly JournalPage _page = new();
        private readonly List<double> _expectedValues = [];
        private string _model = firstModel;

        public void Add(in JournalEntry sample, double expected)
        {
            _page.Add(sample);
            _expectedValues.Add(expected);
        }

        public void EndRow(DateTime clock, string model)
        {
            if (_expectedValues.Count > 0)
            {
                ChangeModel(model);
                store.AddToOutbox(clock, _page.PackAndClear(ChecksumCodec.Uncompressed), _expectedValues);
                _expectedValues.Clear();
            }
        }

        public void ChangeModel(string model)
        {
            if (model != _model)
            {
                store.KeepModelForOutbox(_model);
                _model = model;
            }
        }
    }
}
