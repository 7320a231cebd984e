using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Records each loss of a last reserve, a block or the mission on one asset, with its true cause.</summary>
internal sealed class LossRecorder(Condition structure, SimulatedBlock[] blocks, AssetTruth truth, EventQueue queue)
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
                var cause = unit.Failure ?? unit.Wear;
                cause?.CountFrame(showsIt, block.FramesToShow, queue.Now);
            }

            foreach (var sag in block.Sags)
            {
                if (sag.Block == block.Block.Id)
                {
                    sag.CountFrame(showsIt: block.SensorFaults.Count == 0, block.FramesToShow, queue.Now);
                }
            }

            foreach (var fault in block.SensorFaults)
            {
                fault.Cause.CountFrame(showsIt: true, block.FramesToShow, queue.Now);
            }
        }
    }

    /// <summary>The earliest time at which a page could have been about this cause.</summary>
    private static DateTime NewsFrom(TrueCause cause) => cause.NearLimitAt ?? cause.From;

    private void ReviewReserves(BlockRecord record)
    {
        var units = record.Block.Units;
        var usableUnits = 0;
        TrueCause? newLoss = null;
        for (var number = 0; number < units.Length; number++)
        {
            var loss = units[number].Loss;
            if (loss is null)
            {
                usableUnits++;
            }
            else if (record.UnitLosses[number] is null)
            {
                newLoss = loss;
            }

            record.UnitLosses[number] = loss;
        }

        if (usableUnits == 1 && newLoss is not null)
        {
            var id = record.Block.Block.Id;
            truth.Losses.Add(new TrueLoss(LossKind.LastReserve, id, queue.Now, NewsFrom(newLoss), newLoss));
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
        truth.Losses.Add(new TrueLoss(kind, block.Block.Id, queue.Now, newsFrom, cause));
    }

    private bool MissionWorks()
    {
        var down = _records.Where(record => record.DownCauses.Count > 0).Select(record => record.Block.Block.Id);
        var downBlocks = down.ToHashSet();

        // Each condition comes after its members. One that is neither a block nor a vote is a negation.
        var holds = new Dictionary<Condition, bool>();
        foreach (var condition in structure.InPostOrder())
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

    /// <summary>The losses of one block that are already recorded.</summary>
    private sealed class BlockRecord(SimulatedBlock block)
    {
        public SimulatedBlock Block { get; } = block;

        public TrueCause?[] UnitLosses { get; } = new TrueCause?[block.Units.Length];

        /// <summary>Every cause that has kept the block down since it last worked.</summary>
        public List<TrueCause> DownCauses { get; } = [];
    }
}
