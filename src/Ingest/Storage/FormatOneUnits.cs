using Sparewatch.Core.Engine;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Storage;

/// <summary>Gives the units of one asset of format 1 the past that the folder's history still shows.</summary>
/// <remarks>
/// Switches and failures say which unit served when and which failed. A block's last state before a switch says how its
/// unit was left, and the stored samples of that spell give the unit its trend back.
/// </remarks>
internal sealed class FormatOneUnits(DurableEngine ledger, AssetState asset, List<Change> history)
{
    /// <summary>A trend keeps far fewer points than this.</summary>
    private const int MaxSamples = 4000;

    private readonly CompiledModel _layout = ledger.Engine.CompiledModel;
    private readonly DateTime _forgottenBefore = Pruner.ForgottenBefore(ledger.Store);

    public void Rebuild()
    {
        foreach (var block in _layout.Model.Blocks)
        {
            RebuildService(block, asset.Blocks[block.Id]);
        }

        foreach (var block in new AssetEngine(asset, _layout, _ => { }).Blocks)
        {
            foreach (var unit in block.IdleUnits)
            {
                // One that was left in the journal's tail has its true past already.
                if (
                    unit.Service.LeftAt is not null
                    && !unit.Readings.Any()
                    && block.Service.Spells.FindLast(spell => spell.Unit == unit.Number) is { } spell
                )
                {
                    RebuildWear(block, unit, spell);
                }

                var wasLostInService =
                    unit.IsLost
                    && unit.Service.LeftAt is not null
                    && !(unit.Service.Failure?.Since > unit.Service.LeftAt);
                block.Trends.MemoryOf(unit.Number).KnownLoss = wasLostInService ? KnownLoss.InService : KnownLoss.None;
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
            On = true,
            ChangedAt = time,
            Excursion = excursion,
        };
    }

    private void RebuildService(Block block, BlockState memory)
    {
        var known = memory.Log.Sum(block);
        var events = history.Select(change => EventOf(change, block)).OfType<LoggedEvent>().ToList();
        var firstSwitch = history.OfType<SwitchChange>().FirstOrDefault(made => made.Block == block.Id);
        var log = new EventLog
        {
            Settled = new() { Spells = [firstSwitch is null ? known.CurrentSpell() : new(firstSwitch.From, default)] },
        };
        foreach (var logged in events.OrderBy(logged => logged.Event.Time))
        {
            log.Add(logged, block);
        }

        var rebuilt = log.Sum(block);
        if (events.Count == 0 || rebuilt.CurrentSpell() != known.CurrentSpell())
        {
            return;
        }

        // Of what retention has taken, the snapshot still knows the units that were used and those that were lost.
        foreach (var (number, unit) in known.Units)
        {
            var found = rebuilt.Of(number);
            rebuilt.Units[number] = found with
            {
                LeftAt = found.LeftAt ?? unit.LeftAt,
                Failure = found.Failure ?? (IsBeyondHistory(block, number, unit, found) ? unit.Failure : null),
            };
        }

        memory.Log = new EventLog
        {
            Settled = new ServiceRecord
            {
                Spells = rebuilt.Spells,
                FirstSpellEnd = rebuilt.FirstSpellEnd,
                Units = rebuilt.Units,
                Outages = rebuilt.Outages,
                DownTime = known.DownTime,
                PermanentFailures = known.PermanentFailures,
                Recovery = known.Recovery,
            },
        };
    }

    /// <summary>Whether what the snapshot holds against a unit is older than anything that could bear it out or correct it.</summary>
    private bool IsBeyondHistory(Block block, int number, UnitService known, UnitService found)
    {
        if (known.LeftAt is null || known.Failure?.Since > known.LeftAt)
        {
            return known.Failure?.Since < _forgottenBefore;
        }

        // A unit that was left as failed, with no failure of its own on record, was charged with another's.
        var state = StateWhenLeft(block.Id, number)?.State;
        var namesOthers = history
            .OfType<EventChange>()
            .Any(change =>
                change.Event.Block == block.Id
                && change.Event.Unit is { } other
                && other != number
                && change.Event.Permanent
            );
        return found.LeftAt is null || state is null || (state == HealthState.Failed && !namesOthers);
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
        return _layout
            .Feeds.Upstream(block.Index)
            .Any(feeder =>
            {
                var states = before.Where(change => change.Block == _layout.Model.Blocks[feeder.Block].Id).Reverse();
                var turnedBad = states.TakeWhile(change => change.State >= HealthState.Critical).LastOrDefault();
                return ((turnedBad?.CriticalAt?.P50 ?? turnedBad?.Time) - badAt)?.Duration() <= Onset.SameTime;
            });
    }

    private void RebuildWear(BlockMonitor block, UnitMonitor unit, Spell spell)
    {
        var leftAt = unit.Service.LeftAt!.Value;
        var left = StateWhenLeft(block.Block.Id, unit.Number);
        var badAt = left?.CriticalAt?.P50 ?? leftAt;
        var isSymptom = left is { State: HealthState.Critical } && WasSymptom(block, unit.Number, badAt);
        var readings = new List<UnitReading>();
        foreach (var parameter in block.Channels)
        {
            var until = isSymptom ? badAt - Onset.MaxUncertainty : leftAt.AddTicks(-1);
            var samples = DownsampledSeries
                .Read(ledger, ledger.Store, asset.Id, parameter.Parameter.Channel, spell.Since, until, MaxSamples)
                .Samples;
            var reading = new UnitReading
            {
                Unit = unit.Number,
                Since = spell.Since,
                At = samples.Count > 0 ? samples[^1].Time : leftAt,
                Health = HealthState.Normal,
            };
            (parameter.State.EarlierReadings ??= [])[unit.Number] = reading;
            readings.Add(reading);

            // The history holds no modes, so a value that depends on one says nothing.
            if (parameter is { IsStatus: false, Parameter: { ModeChannel: null, Envelope: var envelope } })
            {
                foreach (var sample in samples)
                {
                    var value = LimitEvaluator.Clamp(sample.Expected ?? sample.Value);
                    block.Trends.Of(unit.Number).Add(parameter.Index, sample.Time, value, envelope, sample.Time);
                    reading.Wear = envelope.HasLimits
                        ? (float)
                            Math.Min(
                                LimitEvaluator.Share(value, envelope, side => side.Critical),
                                LimitEvaluator.MaxWear
                            )
                        : null;
                }
            }
        }

        block.Trends.Of(unit.Number).Update(leftAt);
        if (!isSymptom && left is not null && readings.MaxBy(reading => reading.Wear ?? 0) is { } worst)
        {
            worst.Health = left.State is HealthState.Dangerous or HealthState.Critical
                ? left.State
                : HealthState.Normal;
            worst.Critical = left.State == HealthState.Critical ? Passed(badAt) : worst.Critical;
            worst.Dangerous = left.State == HealthState.Dangerous ? Passed(leftAt) : worst.Dangerous;
            worst.SwitchLimit = left is { SwitchDue: true, State: < HealthState.Failed }
                ? Passed(leftAt)
                : worst.SwitchLimit;
        }
    }
}
