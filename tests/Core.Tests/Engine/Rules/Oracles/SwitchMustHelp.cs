using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>
/// Rule 3. It holds each command, and the advice of each frame, against what the input says of the units.
/// </summary>
internal sealed class SwitchMustHelp(Run run, Findings findings)
{
    public const string PassesOverLost = "no lost unit is named";
    public const string PassesOverFailed = "no unit with an open failure is commanded";
    public const string PrefersSound = "no worn unit is named while there is a sound one";
    public const string NeverWorse = "no unit is named for a switch that is more worn than the active one";
    public const string IgnoresSymptom = "no command answers a symptom of a fault upstream";
    public const string IgnoresInvalid = "no command answers data that cannot be judged";
    public const string HasGround = "no command leaves a unit with nothing against it";
    public const string Helps = "a unit that fails for good is switched to a sound one";

    public static readonly string[] Claims =
    [
        PassesOverLost,
        PassesOverFailed,
        PrefersSound,
        NeverWorse,
        IgnoresSymptom,
        IgnoresInvalid,
        HasGround,
        Helps,
    ];

    private const double WearTolerance = 0.1;

    private readonly Evidence _evidence = new(run);

    public void Judge()
    {
        foreach (var block in run.Design.Blocks.Where(block => block.Units > 1))
        {
            var commands = run.Commands.Where(sent => sent.Command.Block == block.Id).ToLookup(sent => sent.Time);
            foreach (var frame in run.Frames)
            {
                JudgeFrame(block, frame, [.. commands[frame.Time]]);
            }

            foreach (var failure in _evidence.Events(block).Where(report => report.Permanent))
            {
                JudgeAnswer(block, failure);
            }
        }
    }

    private List<UnitEvidence> UnitsAt(BlockDesign block, DateTime time) =>
        [.. Enumerable.Range(0, block.Units).Select(unit => new UnitEvidence(_evidence, block, unit, time))];

    private void JudgeFrame(BlockDesign block, Frame frame, List<CommandChange> commands)
    {
        var units = UnitsAt(block, frame.Time);
        var active = units[_evidence.FactsAt(block, frame.Time).Active];
        var idle = units[.._evidence.FittedUnits(block, frame.Time)].FindAll(unit => unit != active);
        void Expect(bool holds, string claim) => findings.Expect(holds, claim, frame.Time, block);

        var status = frame.Of(block);
        foreach (var number in commands.Select(sent => (int?)sent.Command.Unit).Append(status.NextUnit).OfType<int>())
        {
            var named = units[number];
            if (named == active || idle.Exists(unit => unit.IsLost))
            {
                Expect(named != active && !named.IsLost, PassesOverLost);
            }

            if (idle.Exists(unit => unit.IsWorn) && idle.Exists(unit => unit.IsSpotless && !unit.HasSentInvalid))
            {
                Expect(!named.IsWorn, PrefersSound);
            }
        }

        if (status.SwitchDue && active.WasNeverCritical && active.Wear is { } wear)
        {
            foreach (var worse in idle.Where(unit => unit.Wear > wear - WearTolerance))
            {
                var number = units.IndexOf(worse);
                Expect(status.NextUnit != number && !commands.Exists(sent => sent.Command.Unit == number), NeverWorse);
            }
        }

        if (commands.Count > 0 && idle.Exists(unit => unit.Facts.FailedSince is not null))
        {
            Expect(commands.TrueForAll(sent => units[sent.Command.Unit].Facts.FailedSince is null), PassesOverFailed);
        }

        if (active.IsSpotless)
        {
            Expect(commands.Count == 0, active.HasSentInvalid ? IgnoresInvalid : HasGround);
        }
        else if (active.IsBlameless)
        {
            Expect(commands.Count == 0, IgnoresSymptom);
        }
    }

    private void JudgeAnswer(BlockDesign block, BlockEvent failure)
    {
        var due = failure.Time + TimeSpan.FromMinutes(6);
        var facts = _evidence.FactsAt(block, due);
        var isAlone = !_evidence.Events(block).Exists(other => other.Time > failure.Time && other.Time <= due);
        var hasSound = UnitsAt(block, due)[.._evidence.FittedUnits(block, due)]
            .Exists(unit => unit.IsSpotless && !unit.HasSentInvalid);
        var isHeard = run.Frames.TrueForAll(frame =>
            frame.Time > due || !frame.Status.Blocks.Any(status => status.Stale)
        );
        if (
            due < run.Now
            && isAlone
            && hasSound
            && isHeard
            && facts.Units[facts.Active].IsDead
            && _evidence.AreSuppliesSound(block, default, due)
        )
        {
            var isSent = run.Commands.Exists(sent =>
                sent.Command.Block == block.Id && sent.Time >= facts.Since && sent.Time <= due
            );
            findings.Expect(isSent, Helps, due, block);
        }
    }
}
