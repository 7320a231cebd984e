using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Tests.Journal;

public sealed class LastValuesTests
{
    [Fact]
    public void A_page_owes_nothing_to_those_written_or_read_before_it()
    {
        var random = new Random(1);
        int[] series = [0, 1, 70_000, SeriesList.MaxSeries, int.MaxValue];
        var reused = new JournalPage();
        var lastValues = new LastValues();
        var read = new List<JournalEntry>();

        for (var round = 0; round < 10; round++)
        {
            var entries = random
                .GetItems(series, 20)
                .Select(number => new JournalEntry(
                    EntryKind.Sample,
                    DateTime.UnixEpoch,
                    number,
                    random.Next(9999) / 100.0
                ))
                .ToList();
            var fresh = new JournalPage();
            entries.ForEach(entry => fresh.Add(entry));
            entries.ForEach(entry => reused.Add(entry));

            var bytes = reused.PackAndClear(ChecksumCodec.Uncompressed);

            Assert.Equal(fresh.Pack(ChecksumCodec.Uncompressed), bytes);
            JournalPage.Read(bytes, read);
            Assert.Equal(entries, read);
            JournalPage.Read(bytes, read, lastValues);
            Assert.Equal(entries, read);
        }
    }
}
