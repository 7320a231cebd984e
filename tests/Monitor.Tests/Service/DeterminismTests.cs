using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Service;

public sealed class DeterminismTests : IDisposable
{
    private readonly Scratch _files = new();
    private readonly List<string> _undisturbed;

    public DeterminismTests() => _undisturbed = SimulatedRun.Write(_files.PathOf("calm"), _ => (false, false));

    public void Dispose() => _files.Dispose();

    [Fact]
    public void The_scenario_exercises_the_whole_engine()
    {
        string[] marks =
        [
            "\"type\":\"command\"",
            "\"type\":\"switch\"",
            "\"type\":\"batch\"",
            "\"action\":\"unshelved\"",
            "\"action\":\"acknowledged\"",
            "\"forecast\":\"crossing\"",
            .. new[]
            {
                "dangerous",
                "critical",
                "failed",
                "switch_due",
                "stale",
                "past_excursion",
                "system_risk",
            }.Select(kind => $"\"kind\":\"{kind}\""),
        ];
        Assert.All(marks, mark => Assert.Contains(_undisturbed, change => change.Contains(mark)));
    }

    [Fact]
    public void A_crash_before_every_group_changes_nothing_whether_it_finds_a_snapshot_or_a_tail()
    {
        var random = new Random(9);
        Assert.Equal(_undisturbed, SimulatedRun.Write(_files.PathOf("snapshots"), _ => (true, true)));
        Assert.Equal(_undisturbed, SimulatedRun.Write(_files.PathOf("tails"), _ => (random.Next(5) == 0, true)));
    }

    [Fact]
    public void More_ticks_change_nothing_but_the_order_between_assets()
    {
        IEnumerable<string> Of(List<string> changes, string asset) =>
            changes.Where(change => change.Contains($"\"asset\":\"{asset}\""));
        var ticked = SimulatedRun.Write(_files.PathOf("ticked"), _ => (false, false), idleTicks: 10);
        Assert.Equal(Of(_undisturbed, "one"), Of(ticked, "one"));
        Assert.Equal(Of(_undisturbed, "two"), Of(ticked, "two"));
    }

    [Fact]
    public void A_snapshot_after_any_entry_restores_to_the_same_future()
    {
        using var journal = Recordings.Open(_files.PathOf("calm"));
        var changes = new List<string>();
        var random = new Random(10);
        var player = new JournalApplier(journal.Start, change => changes.Add(SimulatedRun.Text(change)));
        foreach (var entry in journal.Entries())
        {
            player.Apply(entry);

            // Asking for the status must change nothing either.
            if (entry.Kind != EntryKind.Sample || random.Next(20) == 0)
            {
                var clock = player.Clock;
                _ = player.Engine.Status();
                player = new JournalApplier(player.TakeSnapshot(), change => changes.Add(SimulatedRun.Text(change)));
                player.Apply(new JournalEntry(EntryKind.Clock, clock));
            }
        }

        Assert.Equal(_undisturbed, changes.Append(JsonSerializer.Serialize(player.Engine.Status(), Json.Compact)));
    }

    [Fact]
    public async Task A_recording_of_any_range_ends_in_the_same_state_at_any_pace()
    {
        SimulatedRun.Write(_files.PathOf("checkpointed"), group => (group % 40 == 0, false));
        async Task<JsonElement> ReplayAsync(string[] range, params string[] options)
        {
            Assert.Equal(
                0,
                (
                    await CommandResult.RunAsync([
                        "export",
                        "--data",
                        _files.PathOf("checkpointed"),
                        "--out",
                        _files.PathOf("part.swr"),
                        .. range,
                    ])
                ).Exit
            );
            return (await CommandResult.RunAsync(["replay", _files.PathOf("part.swr"), "--json", .. options])).Json;
        }

        var whole = await ReplayAsync([]);
        Assert.Equal(whole.GetRawText(), (await ReplayAsync([], "--speed", "5e6")).GetRawText());
        Assert.Equal(
            whole.GetRawText(),
            (await CommandResult.RunAsync("replay", _files.PathOf("calm"), "--json")).Json.GetRawText()
        );
        var end = await ReplayAsync(["--from", "2026-01-18T01:00:00Z"]);
        Assert.Equal(
            (whole.GetProperty("assets").GetRawText(), whole.GetProperty("input").GetRawText()),
            (end.GetProperty("assets").GetRawText(), end.GetProperty("input").GetRawText())
        );
        Assert.InRange(end.GetProperty("alarms").GetArrayLength(), 1, whole.GetProperty("alarms").GetArrayLength() - 1);
        Assert.Equal(
            "2026-01-10T00:00:00Z",
            (await ReplayAsync(["--to", "2026-01-10"])).GetProperty("assets")[0].GetProperty("time").GetString()
        );
    }

    [Fact]
    public async Task Another_model_can_be_tried_on_a_recording()
    {
        async Task<int> CriticalAsync(params string[] options) =>
            (await CommandResult.RunAsync(["replay", _files.PathOf("calm"), "--json", .. options]))
                .Json.GetProperty("alarms")
                .EnumerateArray()
                .Count(alarm => alarm.GetProperty("kind").GetString() == "critical");
        Assert.InRange(await CriticalAsync(), 1, 100);
        Assert.Equal(
            0,
            await CriticalAsync(
                "--model",
                _files.Write("lax.yaml", SimulatedRun.Model.Replace("critical: ", "critical: -"))
            )
        );
    }
}
