using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Splitting;

/// <summary>A series' new shard, and its number there.</summary>
internal readonly record struct SeriesPlace(int Shard, int Number);

/// <summary>Finds where each series of the whole fleet goes. A shard's series keep their order.</summary>
/// <param name="whole">The fleet's series. More may be added later.</param>
internal sealed class SeriesPlaces(SeriesList whole, int shardCount)
{
    private readonly List<SeriesPlace> _places = [];
    private readonly int[] _counts = new int[shardCount];

    /// <param name="number">The series' number in the whole fleet.</param>
    public SeriesPlace Of(int number)
    {
        while (_places.Count <= number)
        {
            var shard = ShardPlace.IndexOf(whole[_places.Count].Asset, shardCount);
            _places.Add(new SeriesPlace(shard, _counts[shard]++));
        }

        return _places[number];
    }

    /// <param name="series">A series of one of the old shards.</param>
    public SeriesPlace Of(Series series) => Of(whole.Of(series.Asset)![series.Channel].Number);
}
