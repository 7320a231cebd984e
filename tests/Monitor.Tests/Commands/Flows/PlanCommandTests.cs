using System.Xml.Linq;

namespace Sparewatch.Monitor.Tests.Commands.Flows;

public sealed class PlanCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("fleet --required 24 --reliability 0.8 --guarantee 90%", "Build 34.", "build", 34)]
    [InlineData("confirm --tests 20 --assured 0.95 --level 0.8", "Expect 90.9% confidence", "confidence", 0.909322977)]
    [InlineData("confirm --tests 1 --assured 0.5 --level 0.5", "More tests will not confirm it", "confidence", 0.5)]
    [InlineData(
        "programme examples/plans/programme.yaml",
        "Build 30 with a reliability of 86.5%, plus 4",
        "guarantee",
        0.9
    )]
    [InlineData("allocate examples/plans/allocate.yaml", "84.8%: cost 604 of 620, mass 11.6 of 12", "cost", 604)]
    public async Task Each_example_has_an_answer_a_document_and_a_chart(
        string line,
        string answer,
        string key,
        double value
    )
    {
        string[] args =
        [
            "plan",
            .. line.Split(' ')
                .Select(word => word.EndsWith(".yaml", StringComparison.Ordinal) ? Repository.PathOf(word) : word),
        ];
        Assert.Contains(answer, (await CommandResult.RunAsync([.. args, "--chart", _scratch.PathOf("a.svg")])).Out);
        Assert.Equal(
            value,
            (await CommandResult.RunAsync([.. args, "--json"])).Json.GetProperty(key).GetDouble(),
            1e-8
        );
        Assert.Equal("svg", XDocument.Load(_scratch.PathOf("a.svg")).Root.Name.LocalName);
    }

    [Fact]
    public async Task Confirmation_is_paid_for_and_shares_the_guarantee()
    {
        var plan = (await RunEditedAsync("programme", "confirm: false", "confirm: true")).Json;
        var tests = plan.GetProperty("confirmation").GetProperty("tests").GetInt32();
        var articles =
            plan.GetProperty("build").GetInt32() + plan.GetProperty("development_articles").GetInt32() + tests;
        Assert.Equal(
            articles * plan.GetProperty("article_cost").GetDouble(),
            plan.GetProperty("total_cost").GetDouble(),
            1e-9
        );
        Assert.Equal(
            (double)tests / articles,
            plan.GetProperty("shares").GetProperty("confirmation").GetDouble(),
            1e-9
        );
        Assert.Equal(0.9, plan.GetProperty("guarantee").GetDouble(), 1e-8);
    }

    [Fact]
    public async Task The_lightest_design_for_a_reliability_is_lighter_and_dearer_than_the_cheapest()
    {
        var cheapest = (await RunEditedAsync("allocate", "budget: {cost: 620, mass: 12}", "reliability: 0.85")).Json;
        var lightest = (
            await RunEditedAsync("allocate", "budget: {cost: 620, mass: 12}", "reliability: 0.85\nminimise: mass")
        ).Json;
        Assert.True(lightest.GetProperty("mass").GetDouble() < cheapest.GetProperty("mass").GetDouble());
        Assert.True(lightest.GetProperty("cost").GetDouble() > cheapest.GetProperty("cost").GetDouble());
        Assert.All([cheapest, lightest], design =>
            Assert.InRange(design.GetProperty("reliability").GetDouble(), 0.85, 1)
        );
    }

    [Theory]
    [InlineData("fleet --required 5 --reliability 0.9 --guarantee 1", "a guarantee of 1 is unreachable")]
    [InlineData("fleet --required 5 --reliability 0 --guarantee 0.9", "no article works")]
    [InlineData("fleet --required 5 --reliability 1e-12 --guarantee 0.9", "more than 100,000,000 articles")]
    [InlineData("fleet --required 0 --reliability 0.9 --guarantee 0.9", "--required must be a whole number from 1")]
    [InlineData("fleet --required 5 --reliability 90 --guarantee 0.9", "such as 0.95 or 95%")]
    [InlineData("confirm --tests 5 --assured 0.9 --level 1", "--level of 1 is unreachable")]
    public async Task Bad_options_get_their_cause(string line, string cause) =>
        AssertRefused(await CommandResult.RunAsync(["plan", .. line.Split(' ')]), cause);

    [Theory]
    [InlineData("programme", "guarantee: 0.9", "guarantee: 1", "plan.yaml:5: a guarantee of 1")]
    [InlineData("programme", "version: 1", "version: 2", "upgrade it")]
    [InlineData("programme", "growth: 1.2", "growht: 1.2", "unknown key 'growht'")]
    [InlineData("allocate", "cost: 620", "cost: 100", "the least cost of any design is 217")]
    [InlineData(
        "allocate",
        "mission: 3y",
        "mission: 3y\nreliability: 0.999",
        "the best design within the budget reaches 0.848"
    )]
    [InlineData(
        "allocate",
        "reliability: 0.98}",
        "reliability: 0.9999999}",
        "the safety floor of 0.9999999 is unreachable"
    )]
    [InlineData("allocate", "part: safe-mode", "part: safemode", "safe-mode")]
    [InlineData("allocate", "id: camera", "id: kamera", "the model has no block 'kamera'")]
    [InlineData("allocate", "id: camera", "id: battery", "given twice")]
    [InlineData("allocate", "cost: 12, mass: 1.1,", "cost: 12,", "'mass' is missing")]
    [InlineData("allocate", "budget: {cost: 620, mass: 12}", "", "give a budget")]
    public async Task A_bad_plan_gets_its_cause(string command, string before, string after, string cause) =>
        AssertRefused(await RunEditedAsync(command, before, after), cause);

    [Theory]
    [InlineData("programme")]
    [InlineData("allocate")]
    public async Task An_empty_plan_is_called_empty(string command) =>
        AssertRefused(
            await CommandResult.RunAsync("plan", command, _scratch.Write("plan.yaml", "")),
            "the plan is empty"
        );

    private static void AssertRefused(CommandResult result, string cause)
    {
        Assert.Contains(cause, result.Error);
        Assert.Equal(2, result.Exit);
    }

    private Task<CommandResult> RunEditedAsync(string command, string before, string after)
    {
        _scratch.Write("satellite.yaml", File.ReadAllText(Repository.PathOf("examples/plans/satellite.yaml")));
        var plan = File.ReadAllText(Repository.PathOf($"examples/plans/{command}.yaml"))
            .Replace(before, after, StringComparison.Ordinal);
        return CommandResult.RunAsync("plan", command, _scratch.Write("plan.yaml", plan), "--json");
    }
}
