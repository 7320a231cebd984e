using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>Rule 5. It keeps its own books on each unit, and compares them with each frame.</summary>
internal sealed class UnitsRemember(Run run, Findings findings)
{
    public const string Active =
        "the active unit is the one last switched to, and the others that are usable are counted";
    public const string Failures = "a unit has the failures that were reported of it since it was new";
    public const string Hours = "a unit has the hours for which it has been powered and working since it was new";
    public const string StaysDead = "an idle unit that failed for good is lost";
    public const string StaysLost = "an idle unit that was critical through its own fault is lost";
    public const string StaysWorn = "an idle unit that was dangerous is worn";
    public const string KeepsWear = "an idle unit has the wear that it last showed";
    public const string StaysSpare = "an idle unit that was never bad is spare";
    public const string NotBlamed = "an idle unit that was bad only with its supply is not lost";

    public static readonly string[] Claims =
    [
        Active,
        Failures,
        Hours,
        StaysDead,
        StaysLost,
        StaysWorn,
        KeepsWear,
        StaysSpare,
        NotBlamed,
    ];

    private const double HoursTolerance = 0.02;
    private const double WearTolerance = 0.15;

    private readonly Evidence _evidence = new(run);

    public void Judge()
    {
        foreach (var block in run.Design.Blocks)
        {
            foreach (var frame in run.Frames)
            {
                var status = frame.Of(block);
                var active = _evidence.FactsAt(block, frame.Time).Active;
                var usable = status.Units.Count(unit => unit.Unit != active && unit.Condition != UnitCondition.Lost);
                findings.Expect(
                    status.ActiveUnit == active && status.ReservesLeft == usable,
                    Active,
                    frame.Time,
                    block
                );
                foreach (var unit in status.Units)
                {
                    JudgeUnit(block, unit, unit.Unit == active, frame.Time);
                }
            }
        }
    }

    /// <summary>
    /// The hours since a block was last heard may or may not count. A hot unit is powered while idle too.
    /// </summary>
    private bool HasItsHours(BlockDesign block, UnitStatus shown, UnitEvidence unit, DateTime time)
    {
        var newSince = unit.Facts.NewSince;
        var heard = _evidence
            .Readings(block, newSince, time)
            .FindLast(reading => reading.Zone != Zone.ClockFellBack)
            ?.Time
            ?? newSince;
        var least = _evidence.FactsAt(block, heard).Units[shown.Unit].Operated;
        var most = unit.Facts.Operated;
        if (block.IsHot)
        {
            least = unit.WasNeverCritical ? heard - newSince : TimeSpan.Zero;
            most = time - newSince;
        }

        return shown.OperatingHours > least.TotalHours - HoursTolerance
            && shown.OperatingHours < most.TotalHours + HoursTolerance;
    }

    private void JudgeUnit(BlockDesign block, UnitStatus shown, bool isActive, DateTime time)
    {
        void Expect(bool holds, string claim) => findings.Expect(holds, claim, time, holds ? null : $"{block} {shown}");

        var unit = new UnitEvidence(_evidence, block, shown.Unit, time);
        var facts = unit.Facts;
        Expect(shown.Failures == facts.Failures && shown.Failure is null == facts.FailedSince is null, Failures);
        Expect(HasItsHours(block, shown, unit, time), Hours);
        if (isActive)
        {
            return;
        }

        if (unit.IsLost)
        {
            Expect(shown.Condition == UnitCondition.Lost, facts.IsDead ? StaysDead : StaysLost);
        }
        else if (unit.IsWorn && unit.WasNeverCritical)
        {
            Expect(shown.Condition == UnitCondition.Worn, StaysWorn);
        }
        else if (unit.IsSpotless)
        {
            Expect(shown.Condition == UnitCondition.Spare, StaysSpare);
        }
        else if (unit.IsBlameless && time - unit.LastDataTime > Design.PacketSpread)
        {
            Expect(shown.Condition != UnitCondition.Lost, NotBlamed);
        }

        if (unit.WasNeverCritical && unit.Wear is > WearTolerance and var wear)
        {
            Expect(Math.Abs((shown.Wear ?? 0) - wear) < WearTolerance, KeepsWear);
        }
    }
}
