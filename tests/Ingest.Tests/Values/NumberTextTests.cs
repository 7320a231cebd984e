using System.Globalization;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Values;

public class NumberTextTests
{
    [Theory]
    [InlineData("-8,05", -8.05)]
    [InlineData("\u22128.05e-3", -0.00805)]
    [InlineData("+.5", 0.5)]
    [InlineData("1,234,567", 1234567)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1\u00A0234,5", 1234.5)]
    [InlineData("1'234.5", 1234.5)]
    [InlineData("0x1F", 31)]
    public void Local_spellings_are_read(string text, double value)
    {
        Assert.True(NumberText.TryRead(text, out var number));
        Assert.Equal((value, text.Length, false), (number.Value, number.Length, number.IsAmbiguous));
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData("NaN")]
    [InlineData("1e999")]
    [InlineData("1.2.3")]
    [InlineData("12,34.5")]
    [InlineData("8 05")]
    public void What_is_no_finite_number_is_not_read(string text) => Assert.False(NumberText.TryRead(text, out _));

    [Fact]
    public void The_quick_path_agrees_with_the_framework_to_the_last_bit()
    {
        var random = new Random(1);
        for (var i = 0; i < 100_000; i++)
        {
            var text = ((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-3, 12))).ToString(
                $"F{random.Next(14)}",
                CultureInfo.InvariantCulture
            );
            Assert.True(
                NumberText.TryRead(text, out var number)
                    && number.Value == double.Parse(text, CultureInfo.InvariantCulture),
                text
            );
        }
    }
}
