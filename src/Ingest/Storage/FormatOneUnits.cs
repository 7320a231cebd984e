using Sparewatch.Core.Engine;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Storage;

/// <summary>Rebuilds the past of each unit of an asset of format 1, from the folder's history.</summary>
/// <remarks>
/// Switches and failures say which unit served when and which failed. A block's last state before a switch says how its
/// unit was left, and the stored samples of that spell give the unit its trend back.
/// </remarks>
internal sealed class FormatOneUnits(DurableEngine durableEngine, AssetState asset, List<Change> history)
{
    /// <summary>A trend keeps far fewer points than this.</summary>
    private const int MaxSamples = 4000;

    private readonly CompiledModel _compiled = durableEngine.Engine.CompiledModels.Of(asset.Id);
    private readonly DateTime _forgottenBefore = Pruner.PrunedBefore(durableEngine.Store);

    public void Rebuild()
    {
        foreach (var block in _compiled.Model.Blocks)
        {
            RebuildService(block, asset.Blocks[block.Id]);
        }

        foreach (var block in new AssetEngine(asset, _compiled, _ => { }).Blocks)
        {
            foreach (var unit in block.IdleUnits)
            {
                RebuildIdleUnit(block, unit);
            }
        }
    }

    private static LoggedEvent? EventOf(Change change, Block block) =>
        change switch
        {
            EventChange { Event: { Type: not EventType.Switched } report } when report.Block == block.Id =>
                new LoggedEvent(report with { Unit = block.UnitOf(report) }),
            SwitchChange made when made.Block == block.Id => new LoggedEvent(
                new BlockEvent(made.At, block.Id, EventType.Switched) { Unit = made.Unit }
            ),
            OperatorChange { Command.Action: OperatorAction.Restore } given when given.Command.Block == block.Id =>
                new LoggedEvent(new BlockEvent(given.Time, block.Id, EventType.Restored), ByOperator: true),
            _ => null,
        };

    /// <summary>The state of a limit that was passed at a given time.</summary>
    private static LimitDebouncer Passed(DateTime time)
    {
        var onset = Onset.Exactly(time);
        var excursion = new Excursion
        {
            Onset = onset,
            LatestOnset = onset,
            IsBeyond = true,
            LastBeyondAt = time,
            IsAttributed = true,
        };
        return new LimitDebouncer
        {
            IsSet = true,
            ChangedAt = time,
            Excursion = excursion,
        };
    }

    /// <summary>Whether a unit has a failure that began after it was switched off.</summary>
    private static bool FailedAfterLeaving(UnitService unit) => unit.Failure?.Since > unit.LeftAt;

    /// <summary>Gives a unit's most worn channel the state that the block had when the unit was left.</summary>
    private static void RestoreHealth(UnitReading worst, BlockChange left, DateTime criticalAt, DateTime leftAt)
    {
        if (left.State == HealthState.Critical)
        {
            worst.Health = HealthState.Critical;
            worst.Critical = Passed(criticalAt);
        }
        else if (left.State == HealthState.Dangerous)
        {
            worst.Health = HealthState.Dangerous;
            worst.Dangerous = Passed(leftAt);
        }

        if (left is { SwitchDue: true, State: < HealthState.Failed })
        {
            worst.SwitchLimit = Passed(leftAt);
        }
    }

    private static float? WearOf(double value, Envelope envelope)
    {
        if (!envelope.HasLimits)
        {
            return null;
        }

        var share = LimitEvaluator.ShareOfLimit(value, envelope, side => side.Critical);
        return (float)Math.Min(share, LimitEvaluator.MaxWear);
    }

    private void RebuildIdleUnit(BlockMonitor block, UnitMonitor unit)
    {
        // A unit that was left in the journal's tail has readings, and so has its true past already.
        var needsWear = unit.Service.LeftAt is not null && !unit.Readings.Any();
        if (needsWear && block.Service.Periods.FindLast(spell => spell.Unit == unit.Number) is { } lastSpell)
        {
            RebuildWear(block, unit, lastSpell);
        }

        var wasLostInService = unit.IsLost && unit.Service.LeftAt is not null && !FailedAfterLeaving(unit.Service);
        block.Trends.StateOf(unit.Number).KnownLoss = wasLostInService ? KnownLoss.InService : KnownLoss.None;
    }

    private void RebuildService(Block block, BlockState blockState)
    {
        var known = blockState.Log.BuildRecord(block);
        var events = history.Select(change => EventOf(change, block)).OfType<LoggedEvent>().ToList();
        var firstSwitch = history.OfType<SwitchChange>().FirstOrDefault(made => made.Block == block.Id);
        var firstSpell = firstSwitch is null
            ? known.CurrentPeriod()
            : new ServicePeriod(firstSwitch.From, Since: default);
        var log = new EventLog { Settled = new() { Periods = [firstSpell] } };
        foreach (var logged in events.OrderBy(logged => logged.Event.Time))
        {
            log.Add(logged, block);
        }

        var rebuilt = log.BuildRecord(block);
        if (events.Count == 0 || rebuilt.CurrentPeriod() != known.CurrentPeriod())
        {
            return;
        }

        // Where retention has removed the history, the snapshot still knows which units were used and which were lost.
        foreach (var (number, unit) in known.Units)
        {
            var found = rebuilt.Of(number);
            rebuilt.Units[number] = found with
            {
                LeftAt = found.LeftAt ?? unit.LeftAt,
                Failure = found.Failure ?? (IsBeyondHistory(block, number, unit, found) ? unit.Failure : null),
            };
        }

        blockState.Log = new EventLog
        {
            Settled = new ServiceRecord
            {
                Periods = rebuilt.Periods,
                FirstPeriodEnd = rebuilt.FirstPeriodEnd,
                Units = rebuilt.Units,
                Outages = rebuilt.Outages,
                DownTime = known.DownTime,
                PermanentFailures = known.PermanentFailures,
                Recovery = known.Recovery,
            },
        };
    }

    /// <summary>
    /// Whether the snapshot's failure of a unit is older than any history that could confirm or correct it.
    /// </summary>
    private bool IsBeyondHistory(Block block, int number, UnitService known, UnitService found)
    {
        if (known.LeftAt is null || FailedAfterLeaving(known))
        {
            return known.Failure?.Since < _forgottenBefore;
        }

        // A unit that was left as failed, with no failure of its own on record, was charged with another's.
        var state = StateWhenLeft(block.Id, number)?.State;
        var events = history.OfType<EventChange>().Select(change => change.Event);
        var anotherUnitFailed = events.Any(report =>
            report.Block == block.Id && report.Unit is { } other && other != number && report.Permanent
        );
        return found.LeftAt is null || state is null || (state == HealthState.Failed && !anotherUnitFailed);
    }

    private int LastSwitchFrom(string block, int unit) =>
        history.FindLastIndex(change => change is SwitchChange made && made.Block == block && made.From == unit);

    private BlockChange? StateWhenLeft(string block, int unit) =>
        history
            .Take(LastSwitchFrom(block, unit))
            .OfType<BlockChange>()
            .LastOrDefault(change => change.Block == block && change.ActiveUnit == unit);

    /// <summary>Whether a block upstream had just turned bad too, and still was when the unit was left.</summary>
    private bool WasSymptom(BlockMonitor block, int unit, DateTime badAt)
    {
        var before = history.Take(LastSwitchFrom(block.Block.Id, unit)).OfType<BlockChange>().ToList();
        foreach (var feeder in _compiled.Feeds.Upstream(block.Index))
        {
            var feederId = _compiled.Model.Blocks[feeder.Block].Id;
            var newestFirst = before.Where(change => change.Block == feederId).Reverse();
            var turnedBad = newestFirst.TakeWhile(change => change.State >= HealthState.Critical).LastOrDefault();
            if (turnedBad is null)
            {
                continue;
            }

            var feederBadAt = turnedBad.CriticalAt?.P50 ?? turnedBad.Time;
            if ((feederBadAt - badAt).Duration() <= Onset.SameTime)
            {
                return true;
            }
        }

        return false;
    }

    private void RebuildWear(BlockMonitor block, UnitMonitor unit, ServicePeriod spell)
    {
        var leftAt = unit.Service.LeftAt!.Value;
        var left = StateWhenLeft(block.Block.Id, unit.Number);
        var badAt = left?.CriticalAt?.P50 ?? leftAt;
        var isSymptom = left is { State: HealthState.Critical } && WasSymptom(block, unit.Number, badAt);
        var readings = new List<UnitReading>();
        foreach (var parameter in block.Channels)
        {
            // What a unit read while its feeder was bad says nothing about its own wear.
            var until = isSymptom ? badAt - Onset.MaxUncertainty : leftAt.AddTicks(-1);
            var samples = ReadSamples(parameter.Parameter.Channel, spell.Since, until);
            var reading = new UnitReading
            {
                Unit = unit.Number,
                Since = spell.Since,
                At = samples.Count > 0 ? samples[^1].Time : leftAt,
                Health = HealthState.Normal,
            };
            parameter.State.EarlierReadings ??= [];
            parameter.State.EarlierReadings[unit.Number] = reading;
            readings.Add(reading);

            // The history holds no modes, so a value that depends on one says nothing.
            if (parameter.IsStatus || parameter.Parameter.ModeChannel is not null)
            {
                continue;
            }

            var envelope = parameter.Parameter.Envelope;
            foreach (var sample in samples)
            {
                var value = LimitEvaluator.Clamp(sample.Expected ?? sample.Value);
                block.Trends.ForecasterOf(unit.Number).Add(parameter.Index, sample.Time, value, envelope, sample.Time);
                reading.Wear = WearOf(value, envelope);
            }
        }

        block.Trends.ForecasterOf(unit.Number).Update(leftAt);
        if (!isSymptom && left is not null && readings.MaxBy(reading => reading.Wear ?? 0) is { } worst)
        {
            RestoreHealth(worst, left, badAt, leftAt);
        }
    }

    private IReadOnlyList<ChartSample> ReadSamples(string channel, DateTime from, DateTime to) =>
        DownsampledSeries.Read(durableEngine, durableEngine.Store, asset.Id, channel, from, to, MaxSamples).Samples;
}
