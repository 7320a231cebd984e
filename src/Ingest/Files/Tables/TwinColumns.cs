using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Guards against a second column of times, assets or blocks that has the same heading as the first.</summary>
/// <remarks>Only the first would be used, so the two must agree in every row.</remarks>
internal sealed class TwinColumns
{
    private readonly Table _table;
    private readonly List<(int First, int Second)> _pairs = [];

    public TwinColumns(Table table)
    {
        _table = table;
        var options = table.File.Options;
        string?[] named = [options.TimeColumn, options.DateColumn, options.AssetColumn, options.ChannelColumn, "block"];
        int[] used =
        [
            table.Find(Headings.Time),
            table.Find(Headings.Asset),
            .. named.OfType<string>().Select(name => table.Find(name)),
        ];
        foreach (var first in used.Where(column => column >= 0))
        {
            var twins = Enumerable
                .Range(0, table.Columns.Count)
                .Where(column => column != first && table.Columns[column] == table.Columns[first]);
            _pairs.AddRange(twins.Select(second => (first, second)));
        }
    }

    /// <summary>The columns that only repeat another.</summary>
    public IEnumerable<int> Copies => _pairs.Select(pair => pair.Second);

    public void RequireAgreement()
    {
        foreach (var (first, second) in _pairs)
        {
            if (!_table[second].IsEmpty && !_table[second].SequenceEqual(_table[first]))
            {
                var heading = Excerpt.Of(_table.Columns[first]);
                throw new BadInputException(
                    $"{_table.Place}: columns {first + 1} and {second + 1} are both headed '{heading}', but differ; "
                        + "rename one, or put each series in a file of its own"
                );
            }
        }
    }
}
