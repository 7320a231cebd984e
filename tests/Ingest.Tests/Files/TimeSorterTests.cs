using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Sorting;

namespace Sparewatch.Ingest.Tests.Files;

public class TimeSorterTests
{
    [Theory]
    [InlineData(16, 300, 20)]
    [InlineData(500, 20_000, 50)]
    [InlineData(1 << 21, 20_000, 5000)]
    public void The_order_is_that_of_a_stable_sort_however_many_runs_there_are(int buffer, int count, int instants)
    {
        var random = new Random(count);
        var inputs = Enumerable
            .Range(0, count)
            .Select(i =>
                (Asset: $"a{random.Next(3)}", Time: DateTime.UnixEpoch.AddSeconds(random.Next(instants)), Number: i)
            )
            .ToList();
        Ordered expected = new(),
            actual = new();
        using var sorter = new TimeSorter(actual, buffer);
        inputs.ForEach(input => Feed(sorter, input));
        sorter.Drain(_ => { });
        inputs.OrderBy(input => input.Time).ToList().ForEach(input => Feed(expected, input));
        Assert.Equal(expected.Items, actual.Items);
    }

    [Fact]
    public void Files_are_merged_with_their_repeats_and_progress_only_rises()
    {
        using var scratch = new Scratch();
        string[] paths =
        [
            scratch.Write("a.csv", "time,count\n2026-01-03,3\n2026-01-01,1\n2026-01-01,1\n"),
            scratch.Write("b.csv", "time,count\n2026-01-02,2\n2026-01-01,4\n"),
        ];
        var found = new Collected();
        var shares = new List<double>();
        InputFiles.ReadInTimeOrder(paths, Collected.Model, new(), found, shares.Add, default);
        Assert.Equal("11423", string.Concat(found.Samples.Select(sample => sample[^1])));
        Assert.Equal(shares.Order(), shares);
        Assert.Equal(1, shares[^1]);
        Assert.Throws<OperationCanceledException>(() =>
            InputFiles.ReadInTimeOrder(paths, null, new(), found, null, new CancellationToken(true))
        );
    }

    private static void Feed(IInputSink sink, (string Asset, DateTime Time, int Number) input)
    {
        if (input.Number % 3 == 0)
        {
            sink.Add(input.Asset, new BlockEvent(input.Time, "battery") { Id = $"{input.Number}" });
        }
        else
        {
            sink.Add(
                input.Asset,
                input.Number % 3 == 1
                    ? new Sample($"c{input.Number % 5}", input.Time, input.Number)
                    : new Sample("mode", input.Time, 0, $"w{input.Number}")
            );
        }
    }

    private sealed class Ordered : IInputSink
    {
        public List<(string, object)> Items { get; } = [];

        public void Add(string asset, in Sample sample) => Items.Add((asset, sample));

        public void Add(string asset, BlockEvent blockEvent) => Items.Add((asset, blockEvent));

        public void Reject(string place, string cause) => Items.Add((place, cause));
    }
}
