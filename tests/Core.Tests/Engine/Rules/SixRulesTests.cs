using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Tests.Engine.Rules.Oracles;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;
using static Sparewatch.Core.Tests.Engine.Rules.Timelines.Trouble;

namespace Sparewatch.Core.Tests.Engine.Rules;

/// <summary>
/// The rules for pages and commands, over random assets and timelines. Each test favours its own troubles.
/// </summary>
public class SixRulesTests
{
    private const int Seeds = 25;

    /// <summary>
    /// Each claim must be put to the test in this many timelines. More seeds are run until it has been.
    /// </summary>
    private const int FewestCases = 3;

    private const int MostSeeds = 150;

    private static readonly Trouble[] Any = Enum.GetValues<Trouble>();

    [Fact]
    public void Worse_news_pages() =>
        Check(
            WorseNewsPages.Claims,
            [.. Any, OwnFault, OwnFault, OwnFault, Sag, PermanentFailure, FailureBatch],
            (run, findings) => new WorseNewsPages(run, findings).Judge()
        );

    [Fact]
    public void One_cause_is_one_page() =>
        Check(OneCauseOnePage.Claims, [.. Any, .. Enumerable.Repeat(Sag, 40)], (run, findings) =>
            new OneCauseOnePage(run, findings).Judge()
        );

    [Fact]
    public void A_switch_must_help() =>
        Check(
            SwitchMustHelp.Claims,
            [
                .. Any,
                .. Enumerable.Repeat(Wear, 16),
                .. Enumerable.Repeat(Sag, 5),
                Switch,
                Switch,
                PermanentFailure,
                SensorFault,
            ],
            (run, findings) => new SwitchMustHelp(run, findings).Judge()
        );

    [Fact]
    public void Blind_is_not_normal() =>
        Check(
            BlindIsNotNormal.Claims,
            [.. Any, SensorFault, SensorFault, ModeSilence, ModeSilence, ModeSilence, ClockFallback, Excursions],
            (run, findings) => new BlindIsNotNormal(run, findings).Judge()
        );

    [Fact]
    public void Units_remember() =>
        Check(
            UnitsRemember.Claims,
            [
                .. Any,
                .. Enumerable.Repeat(Switch, 8),
                .. Enumerable.Repeat(Sag, 8),
                Wear,
                Wear,
                Wear,
                Wear,
                Replacement,
            ],
            (run, findings) => new UnitsRemember(run, findings).Judge()
        );

    [Fact]
    public void The_first_five_rules_hold_when_blocks_share_a_store() =>
        Check(SparesAreShared.Claims, (random, findings) =>
        {
            Trouble[] troubles =
            [
                .. Any,
                .. Enumerable.Repeat(FailureBatch, 4),
                PermanentFailure,
                OwnFault,
                Switch,
                Switch,
                Replacement,
            ];
            var run = new Mission(random, troubles, sharesSpares: true).Fly(keepsFrames: true);
            new SparesAreShared(run, findings).Judge();
            new WorseNewsPages(run, findings).Judge();
            new OneCauseOnePage(run, findings).Judge();
            new SwitchMustHelp(run, findings).Judge();
            new BlindIsNotNormal(run, findings).Judge();
            new UnitsRemember(run, findings).Judge();
            return [run];
        });

    [Fact]
    public void The_first_five_rules_hold_for_an_asset_that_is_heard_in_contacts() =>
        Check(ContactsAreWatched.Claims, (random, findings) =>
        {
            // The oracles time a silent mode channel by the clock, and not by contacts.
            var run = new Mission(random, [.. Any.Except([ModeSilence])]) { HasContacts = true }.Fly(keepsFrames: true);
            new WorseNewsPages(run, findings).Judge();
            new OneCauseOnePage(run, findings).Judge();
            new SwitchMustHelp(run, findings).Judge();
            new BlindIsNotNormal(run, findings).Judge();
            new UnitsRemember(run, findings).Judge();
            new ContactsAreWatched(run, findings).Judge();
            findings.Tested.IntersectWith(ContactsAreWatched.Claims);
            return [run];
        });

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void Arrival_order_does_not_change_the_ending(bool sharesSpares, bool hasContacts) =>
        Check(SameEnding.Claims, (random, findings) =>
        {
            // A clock that falls back would put a channel's samples out of order.
            Trouble[] troubles = [.. Any.Except([ClockFallback]), Switch, Switch, OwnFault];
            var inOrder = new Mission(random, troubles, sharesSpares)
            {
                IsAttended = false,
                HasContacts = hasContacts,
            }.Fly(keepsFrames: false);
            var longestDelay = inOrder.Design.Period * random.OneOf(0.5, 3, 10, 40);
            var disordered = Delivery.Disorder(inOrder.Inputs, longestDelay, random);
            var end = new[] { inOrder.Now, disordered[^1].Arrival }.Max() + TimeSpan.FromMinutes(10);
            inOrder.End(end);
            var other = Delivery.Play(inOrder.Design, disordered, end);
            new SameEnding(inOrder, other, findings).Judge();
            return [inOrder, other];
        });

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void An_engine_restored_from_a_snapshot_gives_the_same_changes(bool sharesSpares, bool hasContacts)
    {
        const string claim = "a restart changes nothing";
        const int inputsPerRestart = 300;
        Check([claim], (random, findings) =>
        {
            var flown = new Mission(random, Any, sharesSpares) { HasContacts = hasContacts }.Fly(keepsFrames: false);
            var restarted = Delivery.Play(flown.Design, flown.Inputs, flown.Now, () => random.OneIn(inputsPerRestart));
            foreach (var (first, second) in flown.Changes.Zip(restarted.Changes))
            {
                var expected = JsonSerializer.Serialize(first, Json.Compact);
                var actual = JsonSerializer.Serialize(second, Json.Compact);
                findings.Expect(expected == actual, claim, first.Time, $"{expected} became {actual}");
            }

            findings.Expect(flown.Changes.Count == restarted.Changes.Count, claim, flown.Now, "a change is missing");
            return [flown, restarted];
        });
    }

    private static void Check(string[] claims, Trouble[] troubles, Action<Run, Findings> judge) =>
        Check(claims, (random, findings) =>
        {
            var run = new Mission(random, troubles).Fly(keepsFrames: true);
            judge(run, findings);
            return [run];
        });

    /// <param name="trial">Gives the runs to print if it finds a breach.</param>
    internal static void Check(string[] claims, Func<Random, Findings, Run[]> trial)
    {
        var cases = claims.ToDictionary(claim => claim, _ => 0);
        var seeds = Seeds * int.Parse(Environment.GetEnvironmentVariable("SPAREWATCH_TEST_FUZZ") ?? "1", null);
        for (var seed = 0; seed < seeds || (seed < MostSeeds && cases.Values.Min() < FewestCases); seed++)
        {
            var findings = new Findings();
            Run[] runs = [];
            var error = Record.Exception(() => runs = trial(new Random(seed), findings));
            Assert.True(error is null, $"seed {seed}: {error}");
            if (findings.Breaches.MinBy(breach => breach.Time) is { } first)
            {
                var verdict =
                    $"seed {seed}, at {Transcript.Clock(first.Time)}, not true: {first.Claim} ({first.Subject})";
                var transcripts = string.Join("\n\n", runs.Select(run => Transcript.Of(run, first.Time)));
                Assert.Fail($"{verdict}\n{transcripts}");
            }

            foreach (var claim in findings.Tested.Intersect(claims))
            {
                cases[claim]++;
            }
        }

        Assert.All(cases, claim => Assert.True(claim.Value >= FewestCases, $"too few cases: {claim}"));
    }
}
