using CsCheck;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Tests.Journal;

public class PageTests
{
    private static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private static readonly Gen<DateTime> Times = Gen.OneOf(
        Gen.Int[-1000, 1000].Select(seconds => Start.AddSeconds(seconds)),
        Gen.Long[-39_000_000_000_000_000, 39_000_000_000_000_000].Select(Start.AddTicks)
    );

    private static readonly Gen<double> Values = Gen.OneOf(
        Gen.Double.Where(double.IsFinite),
        Gen.Int[-100_000, 100_000].Select(Gen.Int[0, 12], (digits, places) => digits / Math.Pow(10, places)),
        Gen.OneOf(0.0, -0.0, double.MaxValue, double.Epsilon, 1e14, -99_999_999_999_999)
    );

    private static readonly Gen<JournalEntry> Entries = Gen.Frequency(
        (
            8,
            Gen.Select(Times, Gen.Int[0, 5], Values, Gen.Int[0, 2], (time, series, value, ordinal) =>
                new JournalEntry(EntryKind.Sample, time, series * 999, value, null, ordinal)
            )
        ),
        (
            1,
            Times.Select(Gen.OneOf("", "ok", "сбой\n\0"), (time, word) =>
                new JournalEntry(EntryKind.Sample, time, 1, 0, word)
            )
        ),
        (1, Times.Select(time => new JournalEntry(EntryKind.Clock, time))),
        (1, Gen.Const(new JournalEntry(EntryKind.Tick))),
        (
            1,
            Times.Select(time =>
                JournalEntry.Of(new EventEntry("sat", new BlockEvent(time, null) { Id = "a/b", Message = "" }, 1))
            )
        )
    );

    [Theory]
    [InlineData(ChecksumCodec.Uncompressed)]
    [InlineData(ChecksumCodec.CompactQuality)]
    public void Every_entry_comes_back_bit_for_bit(int effort)
    {
        var page = new JournalPage();
        var read = new List<JournalEntry>();
        var seed = new PCG(1, 1);
        for (var trial = 0; trial < 300; trial++)
        {
            var entries = Entries.List[0, 200].Generate(seed, null, out _);
            entries.ForEach(entry => page.Add(entry));
            JournalPage.Read(page.PackAndClear(effort), read);
            Assert.Equal(entries, read);
            Assert.Equal(
                entries.Select(entry => BitConverter.DoubleToInt64Bits(entry.Value)),
                read.Select(entry => BitConverter.DoubleToInt64Bits(entry.Value))
            );
        }
    }

    [Fact]
    public void Any_flipped_bit_is_noticed()
    {
        var page = new JournalPage();
        Entries.List[20].Generate(new PCG(1, 2), null, out _).ForEach(entry => page.Add(entry));
        var bytes = page.PackAndClear(ChecksumCodec.CompactQuality);
        for (var bit = 0; bit < bytes.Length * 8; bit++)
        {
            bytes[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Throws<InvalidDataException>(() => JournalPage.Read(bytes, []));
            bytes[bit / 8] ^= (byte)(1 << (bit % 8));
        }
    }

    [Fact]
    public void Nonsense_under_a_good_checksum_is_an_error_and_never_a_crash()
    {
        var page = new JournalPage();
        var random = new Random(5);
        var refused = 0;
        Entries.List[60].Generate(new PCG(1, 3), null, out _).ForEach(entry => page.Add(entry));
        var content = ChecksumCodec.Decode(page.PackAndClear(ChecksumCodec.Uncompressed)).ToArray();
        for (var trial = 0; trial < 3000; trial++)
        {
            var forged = content.ToArray();
            forged[random.Next(forged.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => Recording.ReportingDamage("page", () =>
                {
                    JournalPage.Read(ChecksumCodec.Encode(forged, ChecksumCodec.Uncompressed), []);
                    return true;
                }));
            Assert.True(error is null or BadInputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 100, 3000);
    }
}
