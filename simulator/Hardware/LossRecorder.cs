using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Watches one asset's hardware, and records each turn for the worse with its cause.</summary>
internal sealed class LossRecorder(Condition structure, SimulatedBlock[] blocks, AssetTruth truth, EventQueue agenda)
{
    private readonly BlockRecord[] _records = [.. blocks.Select(block => new BlockRecord(block))];

    /// <summary>Call it after anything that may have changed the hardware, the passing of time included.</summary>
    public void Review()
    {
        foreach (var record in _records)
        {
            record.Block.ReviewWear(truth);
            ReviewReserves(record);
            ReviewService(record);
        }
    }

    /// <summary>Notes which causes show in the frame that has just been sent.</summary>
    public void CountFrame()
    {
        foreach (var block in blocks)
        {
            foreach (var unit in block.Units)
            {
                var showsIt = unit.ReadsLost && block.IsMeasured(unit) && block.Disturbance is null;
                (unit.Failure ?? unit.Wear)?.CountFrame(showsIt, block.FramesToShow, agenda.Now);
            }

            foreach (var sag in block.Sags)
            {
                if (sag.Block == block.Block.Id)
                {
                    sag.CountFrame(block.SensorFaults.Count == 0, block.FramesToShow, agenda.Now);
                }
            }

            foreach (var fault in block.SensorFaults)
            {
                fault.Cause.CountFrame(showsIt: true, block.FramesToShow, agenda.Now);
            }
        }
    }

    private static DateTime NewsFrom(TrueCause cause) => cause.NearLimitAt ?? cause.From;

    private void ReviewReserves(BlockRecord record)
    {
        var units = record.Block.Units;
        var usable = 0;
        TrueCause? newest = null;
        for (var number = 0; number < units.Length; number++)
        {
            var loss = units[number].Loss;
            usable += loss is null ? 1 : 0;
            if (loss is not null && record.UnitLosses[number] is null)
            {
                newest = loss;
            }

            record.UnitLosses[number] = loss;
        }

        if (usable == 1 && newest is not null)
        {
            var id = record.Block.Block.Id;
            truth.Losses.Add(new TrueLoss(LossKind.LastReserve, id, agenda.Now, NewsFrom(newest), newest));
        }
    }

    private void ReviewService(BlockRecord record)
    {
        var block = record.Block;
        if (block.DownCause is not { } cause)
        {
            record.DownCauses.Clear();
            return;
        }

        if (record.DownCauses.Contains(cause))
        {
            return;
        }

        var missionWorked = MissionWorks();
        record.DownCauses.Add(cause);
        var kind = missionWorked && !MissionWorks() ? LossKind.Mission : LossKind.Block;

        // A switch onto a unit that was lost long ago is news of its own.
        var switchedOnto = cause == block.ActiveUnit.Loss && block.Active.From > NewsFrom(cause);
        var newsFrom = switchedOnto ? block.Active.From : NewsFrom(cause);
        truth.Losses.Add(new TrueLoss(kind, block.Block.Id, agenda.Now, newsFrom, cause));
    }

    private bool MissionWorks()
    {
        var down = _records.Where(record => record.DownCauses.Count > 0).Select(record => record.Block.Block.Id);
        var downBlocks = down.ToHashSet();
        var holds = new Dictionary<Condition, bool>();
        foreach (var condition in structure.MembersFirst())
        {
            holds[condition] = condition switch
            {
                BlockWorks works => !downBlocks.Contains(works.Block),
                AtLeast atLeast => atLeast.Members.Count(member => holds[member]) >= atLeast.Count,
                _ => !holds[condition.Members[0]],
            };
        }

        return holds[structure];
    }

    private sealed class BlockRecord(SimulatedBlock block)
    {
        public SimulatedBlock Block { get; } = block;

        public TrueCause?[] UnitLosses { get; } = new TrueCause?[block.Units.Length];

        /// <summary>All that has kept it down since it last worked.</summary>
        public List<TrueCause> DownCauses { get; } = [];
    }
}
