using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Models.Editing;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Tests.Models;

public class OverrideTests
{
    /// <summary>Whatever follows begins on line 11.</summary>
    private const string Satellite = """
        version: 1
        name: sat
        blocks:
          - id: battery
            reserves: 1
            parameters:
              - {channel: volts, nominal: 8, low: {dangerous: 7.4, critical: 6.8}}
              - {channel: temp, nominal: 20, high: {critical: 45}}
          - {id: radio, units: [A, B], parameters: [{channel: watts}]}
        assets:

        """;

    [Fact]
    public void An_override_changes_only_what_it_names_and_only_for_its_asset()
    {
        var model = Parse(
            """
              new:
              old: {blocks: {battery: {reserves: 0, parameters: {volts: {low: {critical: 6.5}}}}}}
            """
        );
        var battery = model.For("old").Blocks[0];
        Assert.Equal(0, battery.Reserves);
        Assert.Equal(6.5, battery.Parameters[0].Envelope.Low.Critical);
        Assert.Equal(7.4, battery.Parameters[0].Envelope.Low.Dangerous);
        Assert.Equal(45, battery.Parameters[1].Envelope.High.Critical);
        Assert.Same(model, model.For("new"));
        Assert.Equal(1, model.Blocks[0].Reserves);
    }

    [Theory]
    [InlineData("sat-1", 2, 12, 2020)]
    [InlineData("sat-1-old", 3, 48, 2020)]
    [InlineData("rig-old", 3, 48, null)]
    [InlineData("sat-9-old", 4, 48, 2015)]
    public void Patterns_apply_in_their_order_and_a_name_last(string asset, int reserves, int staleHours, int? year)
    {
        var model = Parse(
            """
              sat-9-old: {in_service: 2015-06-01, blocks: {battery: {reserves: 4}}}
              sat-*: {in_service: 2020-01-01T12:00:00+02:00, blocks: {battery: {reserves: 2}}}
              "*-old": {stale_after: 2d, blocks: {battery: {reserves: 3}}}
            """
        );
        var battery = model.For(asset).Blocks[0];
        Assert.Equal(reserves, battery.Reserves);
        Assert.Equal(staleHours, battery.Parameters[0].StaleAfter.TotalHours);
        Assert.Equal(year, model.Assets.InServiceOf(asset)?.Year);
    }

    [Fact]
    public void An_override_may_rest_on_a_wider_pattern_that_always_applies_with_it()
    {
        var model = Parse(
            """
              "*": {blocks: {battery: {parameters: {temp: {high: {critical: 90}}}}}}
              hot-?: {blocks: {battery: {parameters: {temp: {nominal: 60}}}}}
            """
        );
        Assert.Equal(60, model.For("hot-1").Blocks[0].Parameters[1].Envelope.Nominal);
        Assert.Equal(20, model.For("hot-12").Blocks[0].Parameters[1].Envelope.Nominal);
    }

    [Fact]
    public void Null_removes_and_units_are_found_by_name()
    {
        var own = Parse(
                "  a: {blocks: {battery: {parameters: {temp: null}}, radio: {units: {B: {channels: {watts: b.watts}}}}}}"
            )
            .For("a");
        Assert.Equal(["volts", "watts", "b.watts"], own.Channels);
    }

    [Theory]
    [InlineData("blocks: {batery: {reserves: 0}}", "there is no 'batery' in blocks; did you mean 'battery'?")]
    [InlineData("blocks: {battery: {reserve: 0}}", "unknown key 'reserve'")]
    [InlineData("blocks: {battery: {reserves: many}}", "reserves must be a whole number")]
    [InlineData("blocks: {battery: {parameters: {volt: {nominal: 7}}}}", "did you mean 'volts'?")]
    [InlineData("blocks: {battery: {parameters: {volts: {nominal: 7}}}}", "for 'old': the low dangerous limit 7.4")]
    [InlineData("blocks: {battery: }", "must be a mapping")]
    [InlineData("blocks: {battery: {mtbf: null}}", "there is no 'mtbf' to remove")]
    [InlineData("lead_time: 1d", "unknown key 'lead_time'")]
    [InlineData("in_service: 01/03/2021", "in_service must be a date")]
    public void An_error_names_the_line_of_the_override(string change, string cause)
    {
        var error = Assert.Throws<BadInputException>(() => Parse($"  new: {{}}\n  old:\n    {change}"));
        Assert.All(error.Message.Split('\n'), line => Assert.StartsWith("model:13: ", line));
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Assets_share_a_model_unless_their_overrides_differ()
    {
        var entries = Enumerable
            .Range(0, 10_000)
            .Select(number =>
                number % 2 == 0
                    ? $"  s{number}: {{in_service: {2000 + (number % 20)}-01-01}}"
                    : $"  s{number}: {{blocks: {{battery: {{reserves: 0}}}}}}"
            );
        var models = new ModelSet([Parse(string.Join('\n', entries))]);
        Assert.Equal(2, models.Variants.Count());
        Assert.Same(models.Only, models.Find("s9998"));
    }

    [Fact]
    public void Overrides_follow_a_block_that_the_editor_renames_or_deletes()
    {
        var draft = new ModelDraft(new YamlText(Satellite + "  old: {blocks: {battery: {reserves: 0}}}\n"));
        var renamed = draft.Rename(draft.Graph.Named("battery"), "cells");
        Assert.Equal(0, ModelReader.Parse(renamed.Yaml.Text).For("old").Blocks[0].Reserves);

        var deleted = renamed.Delete(renamed.Graph.Named("cells"));
        Assert.Equal("radio", Assert.Single(ModelReader.Parse(deleted.Yaml.Text).For("old").Blocks).Id);
    }

    [Fact]
    public void Every_set_of_patterns_that_a_name_matches_is_foreseen_and_no_other()
    {
        var random = new Random(15);
        string Word(string letters, int maxLength) =>
            new(random.GetItems(letters.AsSpan(), random.Next(1, maxLength + 1)));

        for (var round = 0; round < 200; round++)
        {
            string[] patterns = [Word("ab*?", 4), Word("ab*?", 4), Word("ab*?", 4)];
            string MatchedBy(string name) =>
                string.Concat(Enumerable.Range(0, 3).Where(index => AssetPattern.Matches(patterns[index], name)));

            var combinations = AssetPattern.Combinations(patterns);
            Assert.All(combinations, each => Assert.Equal(string.Concat(each.Patterns), MatchedBy(each.Example)));
            var foreseen = combinations.Select(each => string.Concat(each.Patterns)).Append("").ToHashSet();
            Assert.All(Enumerable.Range(0, 50), _ => Assert.Contains(MatchedBy(Word("abc", 6)), foreseen));
        }
    }

    private static AssetModel Parse(string assets) => ModelReader.Parse(Satellite + assets);
}
