using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

public sealed class JournalWriterTests : IDisposable
{
    private static readonly DateTime Start = Folder.Start;

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Samples_count_as_a_set_would_through_any_order_checkpoints_and_crashes(int seed)
    {
        var random = new Random(seed);
        var known = new HashSet<(DateTime Time, double Value)>();
        var duplicates = 0;
        var late = 0;
        var newest = 0;
        for (var group = 0; group < 200; group++)
        {
            var samples = new List<(DateTime, double)>();
            for (var left = random.Next(2) == 0 ? random.Next(5) : random.Next(150); left > 0; left--)
            {
                var second = random.Next(3) == 0 ? random.Next(-20, newest + 1) : newest + random.Next(3);
                samples.Add((Start.AddSeconds(second), 8 + random.Next(3)));
                var fresh = known.Add(samples[^1]);
                duplicates = duplicates + (fresh ? 0 : 1);
                late = late + (fresh && known.Any(sample => sample.Time > samples[^1].Item1) ? 1 : 0);
                newest = Math.Max(newest, second);
            }

            _folder.Send(samples);
            switch (random.Next(10))
            {
                case 0:
                    _folder.Restart();
                    break;
                case < 4:
                    _folder.Durable.Checkpoint(kept: false);
                    break;
            }
        }

        Assert.Equal(
            (known.Count, duplicates, late, 0),
            (_folder.Input.Accepted, _folder.Input.Duplicate, _folder.Input.Late, _folder.Input.Rejected)
        );
        Assert.Equal(known.Order(), _folder.Samples().Samples.Select(sample => (sample.Time, sample.Value)).Order());

        // Samples that share a time have different offsets for InfluxDB.
        using var journal = Recordings.Open(_folder.Path);
        Assert.Equal(
            known.Count,
            journal
                .Entries()
                .Where(entry => entry.Kind == EntryKind.Sample)
                .Select(entry => (entry.Time, entry.TimestampOrdinal))
                .Distinct()
                .Count()
        );
    }

    [Fact]
    public void An_event_counts_once_across_a_restart_and_two_at_one_instant_both_count()
    {
        BlockEvent first = new(Start, "battery") { Id = "a" },
            second = first with { Id = "b" };
        _folder.Group(writer => Array.ForEach([first, first], report => writer.Add("sat", report)));
        _folder.Restart();
        _folder.Group(writer => Array.ForEach([first, second], report => writer.Add("sat", report)));
        Assert.Equal((2, 2), (_folder.Input.Accepted, _folder.Input.Duplicate));
        Assert.Equal(
            [0, 1],
            _folder
                .Durable.Store.Changes<EventChange>("sat", default, DateTime.MaxValue, 10)
                .Select(change => change.TimestampOrdinal)
        );
    }

    [Fact]
    public void Words_are_told_apart_and_their_repeats_are_found()
    {
        void Send() =>
            _folder.Group(writer =>
                Array.ForEach(["sun", "eclipse"], word => writer.Add("sat", new Sample("light", Start, 0, word)))
            );
        Send();
        _folder.Durable.Checkpoint(kept: false);
        Send();
        Assert.Equal((2, 2), (_folder.Input.Unknown, _folder.Input.Duplicate));
    }

    [Fact]
    public void A_time_in_the_future_is_rejected_and_makes_nothing_late()
    {
        _folder.Send([(_folder.Now.AddMinutes(6), 8), (_folder.Now, 8), (_folder.Now.AddMinutes(4), 8)]);
        Assert.Equal((2, 0, 1), (_folder.Input.Accepted, _folder.Input.Late, _folder.Input.Rejected));
        Assert.StartsWith("the time lies in the future", _folder.Input.RecentRejections[0].Cause);
    }

    [Theory]
    [InlineData("sat\n1", "volts", "control character")]
    [InlineData("sat", "volts\\", "backslash")]
    [InlineData("", "volts", "cannot be empty")]
    public void A_name_that_an_output_could_not_carry_is_refused_by_name(string asset, string channel, string cause)
    {
        _folder.Group(writer => writer.Add(asset, new Sample(channel, Start, 8)));
        Assert.Contains(cause, Assert.Single(_folder.Input.RecentRejections).Cause);
        Assert.Empty(_folder.Durable.Applier.Series.All);
    }

    [Fact]
    public void Past_the_limit_of_unknown_channels_the_models_own_still_count()
    {
        _folder.Group(writer =>
            Enumerable
                .Range(0, InputValidator.MaxUnknownChannels + 50)
                .ToList()
                .ForEach(number => writer.Add("sat", new Sample($"c{number}", Start, 1)))
        );
        _folder.Send([(Start, 8)]);
        Assert.Equal((1, 48), (_folder.Input.Accepted, _folder.Input.Rejected));
        Assert.Equal(InputCounters.MaxListed, _folder.Input.UnknownChannels.Count);
    }

    [Fact]
    public void A_million_samples_are_thinned_without_losing_their_extremes()
    {
        foreach (var block in Enumerable.Range(0, 10))
        {
            _folder.Send(
                Enumerable
                    .Range(block * 100_000, 100_000)
                    .Select(n =>
                        (
                            Start.AddMilliseconds(n),
                            n switch
                            {
                                123_457 => 99.0,
                                987_653 => -99,
                                _ => n % 7,
                            }
                        )
                    ),
                "amps"
            );
            if (block < 9)
            {
                _folder.Durable.Checkpoint(kept: false);
            }
        }

        var thinned = _folder.Samples(most: 1000, channel: "amps");
        Assert.Equal((1_000_000, 1000), (thinned.Count, thinned.Samples.Count));
        Assert.Contains(thinned.Samples, sample => sample.Value == 99 && sample.Time == Start.AddMilliseconds(123_457));
        Assert.Contains(thinned.Samples, sample => sample.Value == -99);
        Assert.Equal(
            21,
            _folder
                .Samples(most: 1000, Start.AddMilliseconds(899_990), Start.AddMilliseconds(900_010), "amps")
                .Samples.Count
        );
    }
}
