using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Tests.Models;

public class ModelReaderTests
{
    private static string[] Errors(string text) =>
        Assert.Throws<BadInputException>(() => ModelReader.Parse(text, "m.yaml")).Message.Split('\n');

    [Fact]
    public void Every_error_comes_at_once_with_its_line_and_a_suggestion() =>
        Assert.Equal(
            [
                "m.yaml:3: unknown key 'horizen'; did you mean 'horizon'?",
                "m.yaml:4: lead_time must be a number and a unit (ms, s, min, h, d or y), such as 90d, but is '14'",
                "m.yaml:7: unknown block 'raido'; did you mean 'radio'?",
                "m.yaml:9: the low critical limit 9 must lie below the nominal value 8",
                "m.yaml:10: standby must be one of cold, hot, but is 'hott'; did you mean 'hot'?",
                "m.yaml:11: unknown block or part 'batery'; did you mean 'battery'?",
            ],
            Errors(
                """
                version: 1
                name: sat
                horizen: 90d
                lead_time: 14
                blocks:
                  - id: battery
                    feeds: [raido]
                    parameters:
                      - {channel: v, nominal: 8, low: {critical: 9}}
                  - {id: radio, standby: hott}
                structure: {all: [batery, radio]}
                """
            )
        );

    [Fact]
    public void Defaults_are_filled_in_and_json_reads_too()
    {
        var model = ModelReader.Parse(
            """{"version": 1, "name": "sat", "blocks": [{"id": "a", "parameters": [{"channel": "v", "nominal": 10, "high": {"critical": 20}}]}]}"""
        );
        Assert.Equal(new Limits(17, null, 20), model.Blocks[0].Parameters[0].Envelope.High);
        Assert.Equal(
            (0.996, 0, Standby.Cold, new SwitchRule(SwitchPolicy.Predictive, 0.8, SwitchMode.Advise)),
            (
                model.Blocks[0].InitialReliability,
                model.Blocks[0].Reserves,
                model.Blocks[0].Standby,
                model.Blocks[0].Switch
            )
        );
    }

    [Theory]
    [InlineData("", "the model is empty")]
    [InlineData("version: 2\nnew_key: 1", "format version 2")]
    [InlineData("version: 1\nname: a\nblocks:\n\t- id: a", "Indent with spaces, not tabs")]
    [InlineData("version: 1\nname: a\nblocks: [{id: a}, {id: a}]", "already defined on line 3")]
    [InlineData("version: 1\nname: a\nblocks: [{id: a}]\nparts: {p: {any: [a, p]}}", "contains itself")]
    [InlineData("```yaml\nversion: 1\n```", "Remove the ``` lines")]
    [InlineData("version:\u00A01\nname: a", "no-break space")]
    [InlineData(
        "version: 1\nname: a\nblocks: [{id: a}]\ncommon_causes: [{id: c, beta: 0.1, blocks: [a]}]",
        "at least two blocks"
    )]
    [InlineData(
        "version: 1\nname: a\nblocks: [{id: a}]\ncommon_causes: [{id: c, beta: 0.1, blocks: [a, a]}]",
        "already belongs"
    )]
    [InlineData(
        "version: 1\nname: a\nblocks: [{id: a}]\ncommon_causes: [{id: c, beta: 0.1, blocks: [a, b]}]",
        "unknown block 'b'"
    )]
    [InlineData("version: 1\nname: a/b\nblocks: [{id: a}]", "cannot be a topic level")]
    public void One_mistake_is_one_error(string text, string error) =>
        Assert.Contains(error, Assert.Single(Errors(text)));

    [Theory]
    [InlineData("units: [A, B], reserves: 1", "either 'units' or 'reserves'")]
    [InlineData("units: []", "from 1 to 31 units")]
    [InlineData("units: [A, a]", "the unit 'a' stands twice")]
    [InlineData("units: [{name: A, channels: {powr: a}}]", "no parameter 'powr'; did you mean 'power'?")]
    [InlineData("units: [{name: A, channels: {power: x}}, {name: B, channels: {power: x}}]", "'x' stands twice")]
    [InlineData("units: [{name: A, channels: {power: power}}, B]", "'power' stands twice")]
    [InlineData("active: side", "needs 'units' or 'reserves'")]
    public void A_mistake_in_the_units_is_one_error(string keys, string error) =>
        One_mistake_is_one_error(
            $"version: 1\nname: a\nblocks: [{{id: a, parameters: [{{channel: power}}], {keys}}}]",
            error
        );

    [Theory]
    [InlineData("{min: 2, max: 1}", "min must not be above its max")]
    [InlineData("{except: [5]}", "the nominal value 5 must itself be valid")]
    public void A_valid_range_that_leaves_no_healthy_value_is_an_error(string valid, string error) =>
        One_mistake_is_one_error(
            $"version: 1\nname: a\nblocks: [{{id: a, parameters: [{{channel: p, nominal: 5, low: {{critical: 3}}, valid: {valid}}}]}}]",
            error
        );

    [Fact]
    public void The_channels_are_those_that_the_units_really_send()
    {
        var model = ModelReader.Parse(
            """
            version: 1
            name: sat
            blocks:
              - id: radio
                units: [{name: A, channels: {power: a.power}}, {name: B, channels: {power: b.power}}]
                active: side
                parameters:
                  - {channel: power, mode_channel: mode, modes: {off: {nominal: 0}}}
                  - {channel: heat}
                  - {channel: mode, stale_after: 30d}
            """
        );
        Assert.Equal(1, model.Blocks[0].Reserves);
        Assert.Equal(["a.power", "b.power", "heat", "mode", "side"], model.Channels);
        Assert.Equal(["mode", "side"], model.TextChannels);
    }

    [Fact]
    public void Deep_nesting_and_an_alias_bomb_are_refused()
    {
        Assert.Contains("limit", Errors("a: " + new string('[', 5000) + new string(']', 5000))[0]);
        var bomb =
            "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
            + string.Concat(
                Enumerable
                    .Range(1, 12)
                    .Select(n => $"a{n}: &a{n} [{string.Join(", ", Enumerable.Repeat($"*a{n - 1}", 9))}]\n")
            );
        Assert.Contains("limit", Errors(bomb)[0]);
    }
}
