using System.Text;
using Sparewatch.Monitor.Outputs.Influx;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

public sealed class LineBufferTests
{
    [Fact]
    public void A_sample_has_the_line_that_the_builder_gives()
    {
        var random = new Random(1);
        double[] values =
        [
            0,
            -0.0,
            8.05,
            1e21,
            double.MinValue,
            -2.2250738585072014E-308,
            .. Enumerable
                .Range(0, 2000)
                .Select(_ => -BitConverter.Int64BitsToDouble(random.NextInt64()))
                .Where(double.IsFinite),
        ];
        var time = new DateTime(1700, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        var buffer = new LineBuffer();
        var built = new List<string>();

        foreach (var value in values)
        {
            foreach (var expected in new[] { value, double.NaN })
            {
                buffer.AddSample("m,asset=Ørsted"u8, value, expected, LineBuilder.Nanoseconds(time, 7));
                built.Add(
                    new LineBuilder("m,asset=Ørsted").Number("value", value).Number("expected", expected).At(time, 7)
                );
            }
        }

        Assert.Equal(built, buffer);
    }

    [Fact]
    public void Requests_hold_each_line_once_and_nothing_from_before_a_clearing()
    {
        LineBuffer buffer = ["an earlier and longer line"];
        buffer.Clear();
        buffer.AddRange(["a", "бб", "c", "d", "e"]);

        var requests = buffer.Requests(maxLines: 2).ToList();

        Assert.Equal(["a\nбб", "c\nd", "e"], requests.Select(request => Encoding.UTF8.GetString(request.Bytes.Span)));
        Assert.Equal(["c", "d"], requests[1]);
    }
}
