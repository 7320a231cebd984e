namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

public sealed class UpdateTests : IDisposable
{
    private const string Power = "TELEMETRY S EPS BIG_ENDIAN\n";
    private const string Radio = "TELEMETRY S RF BIG_ENDIAN\n";
    private const string DraftedV =
        "      - channel: S__EPS__V\n        low: {dangerous: 2, critical: 1}\n"
        + "        high: {dangerous: 8, critical: 9}\n        persistence: 1\n";

    private readonly Scratch _files = new();

    private string ModelPath => _files.PathOf("model.yaml");

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Limits_follow_the_database_and_everything_else_stays()
    {
        await InitAsync(Power + Item("V") + Item("I"));
        const string moved = """
              # Two batteries 🔋, cross-strapped.
              - id: battery   # by the power team
                reserves: 1
                parameters:
                - channel: S__EPS__V
                  low:
                    dangerous: 2.0  # from the acceptance test
                    switch: 1.8
                    critical: 1
                  high: {dangerous: 8, critical: 9}
                  period: 95min
                  persistence: 1
              - {id: tank}

            """;
        Edit(DraftedV, "");
        Edit("blocks:\n", "blocks:\n" + moved);
        File.AppendAllText(ModelPath, "structure: {all: [battery, EPS, tank]}\n");

        var update = await InitAsync(Power + Item("V", "1.5 2.5 8 9") + Item("I") + Item("T") + Radio + Item("P"));
        Assert.Contains(moved.Replace("2.0 ", "2.5 ").Replace("critical: 1\n", "critical: 1.5\n"), update.Text);
        Assert.Contains("structure: {all: [battery, EPS, tank]}\n", update.Text);
        Assert.Equal(
            [
                "added S__EPS__T to 'EPS'",
                "added S__RF__P to 'RF', a new block that is not yet in the structure",
                "changed S__EPS__V low.dangerous from 2 to 2.5, low.critical from 1 to 1.5",
            ],
            update.Changes
        );
    }

    [Fact]
    public async Task A_persons_limit_is_kept_and_named()
    {
        await InitAsync(Power + Item("V"));
        Edit("\n        low: {dangerous: 2,", "\n        low: {dangerous: 3,");
        var newer = Power + Item("V", "0 2.5 8 9");
        var update = await InitAsync(newer);
        Assert.StartsWith("{low: {dangerous: 3, critical: 0}", update.Parameters["S__EPS__V"]);
        Assert.Contains(
            "conflict S__EPS__V low.dangerous stays 3, as edited, but the database went from 2 to 2.5",
            update.Changes
        );
        Assert.Equal(
            ["kept S__EPS__V low.dangerous stays 3, as edited; the database has 2.5"],
            (await InitAsync(newer)).Changes
        );
    }

    [Theory]
    [InlineData("      - channel: S__EPS__V\n", "      - channel: S__EPS__V\n        nominal: 3\n", "must lie between")]
    [InlineData("        low: {", "        low: &shared {", "YAML anchor")]
    public async Task A_change_that_cannot_be_made_waits_for_a_person(string old, string edit, string reason)
    {
        await InitAsync(Power + Item("V") + Item("I"));
        Edit(DraftedV, DraftedV.Replace(old, edit));
        var newer = Power + Item("V", "1 4 8 9") + Item("I", "1 4 8 9");
        var update = await InitAsync(newer);
        Assert.Contains("dangerous: 2", update.Parameters["S__EPS__V"]);
        Assert.Contains("dangerous: 4", update.Parameters["S__EPS__I"]);
        Assert.Matches(
            $"^conflict S__EPS__V change low.dangerous from 2 to 4 yourself: .*{reason}",
            update.Changes[^1]
        );

        Edit(edit, old);
        Assert.Contains("dangerous: 4", (await InitAsync(newer)).Parameters["S__EPS__V"]);
    }

    [Fact]
    public async Task A_parameter_leaves_only_if_the_database_surely_dropped_it_and_nobody_edited_it()
    {
        await InitAsync(Power + Item("V") + Item("I") + Item("T") + Item("Q") + Radio + Item("P"));
        Edit("- channel: S__EPS__V\n", "- channel: S__EPS__V # ask the power team\n");
        Edit("- channel: S__EPS__I\n", "- channel: S__EPS__I\n        period: 1h\n");
        var update = await InitAsync(Power + Item("T", "1 2 x 9") + Item("Q"));
        Assert.Equal(["S__EPS__I", "S__EPS__T", "S__EPS__Q", "S__RF__P"], update.Parameters.Keys);
        Assert.Contains("      # - channel: S__EPS__V # ask the power team\n", update.Text);
        Assert.Collection(
            update.Changes,
            line => Assert.StartsWith("removed S__EPS__V", line),
            line => Assert.EndsWith("it has been edited", line),
            line => Assert.EndsWith("its new definition was skipped", line),
            line => Assert.EndsWith("is missing from these files", line)
        );
    }

    [Fact]
    public async Task An_assets_override_is_kept_with_the_parameter_that_it_names()
    {
        const string overrides = "assets:\n  sat-2: {blocks: {EPS: {parameters: {S__EPS__V: {low: {critical: 0}}}}}}\n";
        await InitAsync(Power + Item("V") + Item("I"));
        File.AppendAllText(ModelPath, overrides);
        var update = await InitAsync(Power + Item("I", "0 2 8 9"));
        Assert.Contains(overrides, update.Text);
        Assert.Equal(["S__EPS__V", "S__EPS__I"], update.Parameters.Keys);
        Assert.Contains("critical: 0", update.Parameters["S__EPS__I"]);
    }

    [Fact]
    public async Task A_block_outlives_its_last_parameter()
    {
        await InitAsync(Power + Item("V") + Radio + Item("P"));
        var emptied = await InitAsync(Power + Radio + Item("P"));
        Assert.Equal(["EPS", "RF"], emptied.Blocks);
        Assert.Contains("conflict S__EPS__V the block 'EPS' now has no parameters", emptied.Changes);
        Assert.Equal(
            ["S__EPS__V", "S__RF__Q"],
            (await InitAsync(Power + Item("V") + Radio + Item("Q"))).Parameters.Keys
        );
    }

    [Fact]
    public async Task A_parameter_that_a_person_took_out_stays_out()
    {
        await InitAsync(Power + Item("V") + Item("I") + Radio + Item("P"));
        Edit(DraftedV, "");
        Edit("id: EPS", "id: battery");
        await InitAsync(Radio + Item("P"));
        var update = await InitAsync(Power + Item("V", "0 2 8 9") + Item("I") + Item("T") + Radio + Item("P"));
        Assert.Equal(["S__EPS__I", "S__EPS__T", "S__RF__P"], update.Parameters.Keys);
        Assert.Equal("added S__EPS__T to 'battery'", update.Changes[0]);
        Assert.StartsWith("conflict S__EPS__V it was taken out of the model", update.Changes[1]);
    }

    [Theory]
    [InlineData("blocks:\n- {id: EPS, parameters: [{channel: S__EPS__V, high: {critical: 7}}]} # mine")]
    [InlineData("blocks: [{id: EPS, parameters: [{channel: S__EPS__V, high: {critical: 7}}]}] # mine")]
    [InlineData(
        "blocks: &all # mine\n  - id: EPS\n    parameters:\n      -\n        high: {critical: 7}\n        channel: S__EPS__V"
    )]
    public async Task A_model_written_by_hand_is_adopted_in_its_own_style(string blocks)
    {
        _files.Write("model.yaml", $"version: 1\nname: sat\n{blocks}\n".Replace("\n", "\r\n"));
        var update = await InitAsync(Power + Item("V", "1 2 6 9") + Item("I") + Radio + Item("P"));
        Assert.Equal(["S__EPS__V", "S__EPS__I", "S__RF__P"], update.Parameters.Keys);
        Assert.Contains("high: {critical: 7, dangerous: 6}", update.Parameters["S__EPS__V"]);
        Assert.Contains("# mine\r\n", File.ReadAllText(ModelPath));
    }

    [Fact]
    public async Task Limits_sets_come_and_go()
    {
        var plain = Power + Item("V");
        var first = await InitAsync(plain);
        Assert.Contains("TVAC", (await InitAsync(plain + "LIMITS TVAC 1 ENABLED 0 1 2 3\n")).Parameters["S__EPS__V"]);
        Assert.DoesNotContain("TVAC", (await InitAsync(plain + "LIMITS COLD 1 ENABLED 0 1 2 3\n")).Text);
        Assert.Equal(first.Text, (await InitAsync(plain)).Text);
    }

    [Theory]
    [InlineData("some notes\n", "must be a mapping")]
    [InlineData("""{"version": 1, "name": "s", "blocks": [{"id": "a"}]}""", "only a model in YAML")]
    [InlineData("version: 1\nname: s\nblocks: [{id: a}]\n#db version: 2\n", "model.yaml:4: a later Sparewatch")]
    [InlineData("version: 1\nname: s\nblocks: [{id: a}]\n#db a: {\n", "not valid YAML")]
    public async Task A_file_that_cannot_be_updated_is_left_alone(string text, string error)
    {
        _files.Write("model.yaml", text);
        var result = await CommandResult.RunAsync(
            "init",
            _files.Write("tlm.txt", Power + Item("V")),
            "--out",
            ModelPath
        );
        Assert.Equal(2, result.Exit);
        Assert.Contains(error, result.Error);
        Assert.Equal(text, File.ReadAllText(ModelPath));
    }

    [Fact]
    public async Task An_unedited_model_ends_like_a_new_draft_after_any_changes()
    {
        var random = new Random(15);
        string RandomItem(string name) =>
            random.Next(5) switch
            {
                0 => "",
                1 =>
                    $"APPEND_ITEM {name} 8 UINT\nSTATE BAD{random.Next(2)} 1 {(random.Next(2) == 0 ? "RED" : "YELLOW")}\n",
                2 => Item(name) + $"UNITS Volts V\nLIMITS SET{random.Next(2)} 1 ENABLED 0 {random.Next(3)} 5 6\n",
                _ => Item(name, $"{random.Next(3)} 2 8 9"),
            };

        for (var round = 0; round < 25; round++)
        {
            var database = Power + RandomItem("A") + RandomItem("B") + Radio + RandomItem("C") + Item("D");
            var updated = await InitAsync(database);
            var fresh = await Drafted.OfTextAsync(database);
            Assert.Equal(Words(fresh), Words(updated));
        }

        // An update adds a key after the others, so their order may differ.
        static List<string> Words(Drafted draft) =>
            [
                .. draft
                    .Parameters.SelectMany(p => p.Value.Split('{', '}', ',', ' ').Select(word => p.Key + word))
                    .Order(),
            ];
    }

    private static string Item(string name, string limits = "1 2 8 9") =>
        $"APPEND_ITEM {name} 8 UINT\nLIMITS DEFAULT 1 ENABLED {limits}\n";

    private void Edit(string old, string replacement)
    {
        var text = File.ReadAllText(ModelPath);
        Assert.Contains(old, text);
        File.WriteAllText(ModelPath, text.Replace(old, replacement));
    }

    /// <summary>Runs twice, since a second run must never change anything.</summary>
    private async Task<Drafted> InitAsync(string database)
    {
        var path = _files.Write("tlm.txt", database);
        var result = await Drafted.OfAsync(path, "--out", ModelPath);
        var written = File.ReadAllBytes(ModelPath);
        Assert.Contains(
            "is unchanged: 0 added, 0 changed, 0 removed",
            (await CommandResult.RunAsync("init", path, "--out", ModelPath)).Out
        );
        Assert.Equal(written, File.ReadAllBytes(ModelPath));
        return result;
    }
}
