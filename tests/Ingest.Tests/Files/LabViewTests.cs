using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Files;

public class LabViewTests
{
    private const string FileHeader =
        "LabVIEW Measurement\t\nWriter_Version\t2\nTime_Pref\tAbsolute\nDate\t2026/01/31\nTime\t20:59:58\n***End_of_Header***\t\n\t\n";

    [Theory]
    [InlineData("0.000000\t68.000000\n0.500000\t32.000000\ta note\n")]
    [InlineData("0,000000\t68,000\n0,500000\t32,000\n")]
    [InlineData("\t68\n***Start_Special***\n1\t2\n***End_Special***\n\t32\n")]
    [InlineData("3852738000.0\t68\n3852738000.5\t32\n")]
    public void Values_are_timed_from_the_start_or_since_1904(string rows)
    {
        var found = Collected.From(FileHeader + Segment("21:00:00,0000000000000000000", 0) + rows);
        Assert.Equal(["sat 2026-01-31T21:00:00Z temp=20", "sat 2026-01-31T21:00:00.5Z temp=0"], found.Samples);
        Assert.Empty(found.Rejections.Concat(found.Warnings));
    }

    [Theory]
    [InlineData("21:01:00", 0)]
    [InlineData("21:01:00", 60)]
    [InlineData("21:00:00", 60)]
    public void A_later_segment_has_its_own_start_or_counts_on(string start, int x)
    {
        var text = $"{FileHeader}{Segment("21:00:00", 0)}0\t68\n\n{Segment(start, x)}{x}\t32\n";
        var found = Collected.From(text, new() { Zone = Zones.Find("+01:00") });
        Assert.Equal(["sat 2026-01-31T20:00:00Z temp=20", "sat 2026-01-31T20:01:00Z temp=0"], found.Samples);
    }

    [Fact]
    public void Each_channel_may_have_its_own_X_column()
    {
        const string segment =
            "Date\t2026/01/31\t\t2026/01/31\nTime\t21:00:00\t\t22:00:00\nX_Value\ttemp\tX_Value\tcount\tComment\n1\t20\t2\t7\n";
        Assert.Equal(
            ["sat 2026-01-31T21:00:01Z temp=20", "sat 2026-01-31T22:00:02Z count=7"],
            Collected.From((FileHeader + segment).Replace('\t', ',')).Samples
        );
    }

    [Fact]
    public void A_spectrum_is_refused()
    {
        var text = FileHeader + "X_Dimension\tFrequency\n" + Segment("21:00:00", 0) + "0\t68\n";
        Assert.Contains("not times", Assert.Throws<BadInputException>(() => Collected.From(text)).Message);
    }

    private static string Segment(string start, int firstX) =>
        $"Channels\t1\t\nSamples\t2\t\nDate\t2026/01/31\t\nTime\t{start}\t\nY_Unit_Label\tDeg F\t\nX0\t{firstX}\t\n"
        + "Delta_X\t0.500000\t\n***End_of_Header***\t\t\nX_Value\ttemp\tComment\n";
}
