using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Tests.Expressions;

public class ExpressionErrorTests
{
    private const string Blocks = """
        blocks:
          - id: bus
            parameters: [{channel: bus.voltage}, {channel: vbat}, {channel: temp1}, {channel: pump-flow}, {channel: gyro_x}]
        """;

    [Theory]
    [InlineData("a + * b", "where two operators meet")]
    [InlineData("bus.voltage amps", "its syntax is wrong at 'amps'")]
    [InlineData("a +", "its syntax is wrong at '+'")]
    [InlineData("(a", "parentheses do not match")]
    [InlineData("sqr(a)", "unknown function 'sqr'; did you mean 'sqrt'?")]
    [InlineData("System.IO.File.Delete('x')", "its syntax is wrong")]
    [InlineData("bit(a)", "bit takes 2 arguments")]
    [InlineData("bit(a, 53)", "bits from 0 to 52")]
    [InlineData("bits(a, 4, 0)", "bits from 0 to 52")]
    [InlineData("rate(a, 60)", "rate takes a channel and a duration")]
    [InlineData("rate(rate(rate(rate(a, 1s), 1s), 1s), 1s)", "nested only 3 deep")]
    [InlineData("a + 'on'", "'on' stands where a number")]
    [InlineData("a > 5s", "'5s' stands where a number")]
    [InlineData("a ^ 2", "write ** or !=")]
    [InlineData("1 < a < 3", "cannot be chained")]
    [InlineData("a & 4 == 4", "write (a & 4) == 4")]
    [InlineData("not a > 5", "write not (a == b)")]
    [InlineData("a!", "no factorial")]
    [InlineData("a like 'x%'", "no operator 'Like'")]
    [InlineData("a * 1e999", "finite number")]
    [InlineData("a * 0xFFFFFFFFFFFFFFFFFF", "cannot be used")]
    [InlineData("1 + 2", "names no channel")]
    [InlineData("x + 1", "in the cycle x -> x")]
    [InlineData("bus.votlage * 2", "unknown channel 'bus.votlage'; did you mean 'bus.voltage'?")]
    [InlineData("bus.voltge * 2", "did you mean 'bus.voltage'?")]
    [InlineData("Bus_Voltage * 2", "did you mean 'bus.voltage'?")]
    [InlineData("pump-flow * 2", "write the channel as [pump-flow]")]
    public void A_faulty_expression_is_an_error_with_its_line(string expression, string cause)
    {
        var error = ErrorOf($"derived:\n  x: \"{expression}\"\n{Blocks}");
        Assert.Contains(cause, error);
        Assert.StartsWith("model:4", error);
    }

    [Theory]
    [InlineData("ibat * vbat")]
    [InlineData("temp2 - temp1")]
    [InlineData("gyro_y + gyro_x")]
    [InlineData("bus.current * bus.voltage")]
    [InlineData("[bus.votlage] * [pump-flow]")]
    public void A_related_channel_and_one_in_brackets_are_not_taken_for_slips(string expression) =>
        Assert.Single(ModelReader.Parse($"version: 1\nname: t\nderived:\n  x: \"{expression}\"\n{Blocks}").Derived);

    [Fact]
    public void A_cycle_is_named_once() =>
        Assert.EndsWith(
            "in the cycle a -> b -> c -> a",
            ErrorOf($"derived: {{a: b + 1, b: c + 1, c: a + v, d: a}}\n{Blocks}")
        );

    [Fact]
    public void Length_depth_and_work_are_bounded()
    {
        string ErrorIn(string expression) => ErrorOf($"derived: {{x: \"{expression}\"}}\n{Blocks}");
        string Chain(int length, string step) =>
            string.Concat(Enumerable.Range(0, length).Select(i => $"  d{i}: {step.Replace("@", $"d{i + 1}")}\n"));

        Assert.Contains("longer than 4000", ErrorIn(new string('a', 5000)));
        Assert.Contains("more than 400", ErrorIn(new string('-', 500) + "a"));
        Assert.Contains("more than 12 deep", ErrorIn($"{new string('(', 13)}a{new string(')', 13)}"));
        Assert.Contains("more than 2000 steps", ErrorOf($"derived:\n{Chain(12, "@ + @")}{Blocks}"));
        Assert.Contains("more than 16 derived channels", ErrorOf($"derived:\n{Chain(5000, "@ + 1")}{Blocks}"));
    }

    [Theory]
    [InlineData("-")]
    [InlineData("not ")]
    [InlineData("a ** ")]
    [InlineData("a ? b : ")]
    [InlineData("a ? ")]
    public void The_longest_chains_that_fail_at_their_end_are_refused(string link) =>
        Assert.Contains(
            "syntax",
            ErrorOf($"derived: {{x: \"{string.Concat(Enumerable.Repeat(link, 95))}*\"}}\n{Blocks}")
        );

    [Theory]
    [InlineData("in_use: \"'on'\"", "stands where a number or a truth")]
    [InlineData("in_use: [valve open]", "put one that starts with [ in quotes")]
    [InlineData("parameters: [{channel: a, contexts: [{name: x}]}]", "'when' is missing")]
    [InlineData("parameters: [{channel: a, contexts: [{name: x, when: b}, {name: X, when: c}]}]", "is taken")]
    [InlineData("parameters: [{channel: a, bad_values: [1], contexts: [{when: b}]}]", "cannot also have contexts")]
    public void Faulty_contexts_and_uses_are_errors(string key, string cause) =>
        Assert.Contains(cause, ErrorOf($"blocks: [{{id: b, {key}}}]"));

    [Fact]
    public void No_text_breaks_the_reader()
    {
        string[] parts =
            "a b.c [x] [ ] ( ) , ; + - * ** / ! ~ & && | == = < <= ? ?? : ' '' 'w' # #1/2/3# { } 1 1. .5 1e 0x 0b 1min in not like bit( rate( if( \\ é".Split(
                ' '
            );
        var random = new Random(1);
        var accepted = 0;
        for (var round = 0; round < 3000; round++)
        {
            var text = string.Join(round % 2 == 0 ? " " : "", random.GetItems(parts, random.Next(1, 6)));
            var errors = new Ingest.Yaml.YamlErrors("model");
            var model = $"version: 1\nname: t\nblocks: [{{id: b}}]\nderived: {{d: '{text.Replace("'", "''")}'}}";
            accepted += ModelReader.Read(model, errors) is null ? 0 : 1;
        }

        Assert.InRange(accepted, 10, 1000);
    }

    private static string ErrorOf(string model) =>
        Assert.Throws<BadInputException>(() => ModelReader.Parse($"version: 1\nname: t\n{model}")).Message;
}
