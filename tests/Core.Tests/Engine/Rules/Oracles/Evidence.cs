using Sparewatch.Core.Inputs;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

internal enum Zone
{
    Nominal,
    Drifting,
    Dangerous,
    Critical,

    /// <summary>The mode has no limits.</summary>
    Unlimited,
    Invalid,
    StaleMode,
    ClockFellBack,
}

/// <summary>A sample of a unit that was active, or hot.</summary>
internal sealed record Reading(DateTime Time, ParameterDesign Parameter, int Unit, double Value, Zone Zone)
{
    public bool IsBad => Zone is Zone.Dangerous or Zone.Critical;

    public bool IsOffNominal => IsBad || Zone == Zone.Drifting;

    /// <summary>
    /// Whether a supply was critical in the same round, and the load has not shown that it can do without.
    /// </summary>
    public bool IsSymptom { get; set; }
}

/// <summary>What the events say of a unit.</summary>
internal sealed record UnitFacts(DateTime NewSince)
{
    public int Failures { get; init; }

    public DateTime? FailedSince { get; init; }

    public bool IsDead { get; init; }

    /// <summary>The time for which it was active with no open failure.</summary>
    public TimeSpan Operated { get; init; }
}

/// <param name="Since">When the active unit was switched in, or replaced.</param>
internal sealed record BlockFacts(int Active, DateTime Since, UnitFacts[] Units);

/// <summary>What a run's input says, read without the engine. The input must have arrived in time order.</summary>
internal sealed class Evidence
{
    /// <summary>So many samples in a row outlast every persistence that a design has.</summary>
    public const int SureSamples = 5;

    private readonly Design _design;
    private readonly Dictionary<string, List<BlockEvent>> _events;
    private readonly Dictionary<string, List<Reading>> _readings;

    public Evidence(Run run)
    {
        _design = run.Design;
        _events = _design.Blocks.ToDictionary(block => block.Id, block => EventsOf(run, block));
        _readings = _design.Blocks.ToDictionary(block => block.Id, block => ReadingsOf(run, block));
        foreach (var load in _design.Blocks)
        {
            load.Upstream.ForEach(supply => MarkSymptoms(load, supply));
        }
    }

    public List<BlockEvent> Events(BlockDesign block) => _events[block.Id];

    /// <summary>The number of the block's own units, and of the spares that it has drawn.</summary>
    public int FittedUnits(BlockDesign block, DateTime time) =>
        Events(block)
            .Where(report => report.Type == EventType.Switched && report.Time <= time)
            .Select(report => report.Unit.Value + 1)
            .Append(block.OwnUnits)
            .Max();

    /// <summary>In order of time, both ends included.</summary>
    public List<Reading> Readings(BlockDesign block, DateTime from, DateTime to)
    {
        var all = _readings[block.Id];
        return all[CountBefore(all, from)..CountBefore(all, to.AddTicks(1))];
    }

    /// <summary>The active unit's readings of the last rounds; none unless it was heard in each of them.</summary>
    public List<Reading> Latest(BlockDesign block, ParameterDesign parameter, DateTime time, int rounds)
    {
        var facts = FactsAt(block, time);
        var readings = Readings(block, time.AddTicks(1) - (_design.Period * rounds), time)
            .FindAll(reading =>
                reading.Parameter == parameter && reading.Unit == facts.Active && reading.Time > facts.Since
            );
        return readings.Count == rounds ? readings : [];
    }

    public bool HasStayed(BlockDesign block, ParameterDesign parameter, DateTime time, Zone zone) =>
        Latest(block, parameter, time, SureSamples) is [_, ..] readings
        && readings.TrueForAll(reading => reading.Zone == zone);

    /// <summary>Whether nothing upstream has given any cause for doubt in that time.</summary>
    public bool AreSuppliesSound(BlockDesign block, DateTime from, DateTime to) =>
        block.Upstream.TrueForAll(supply =>
            Readings(supply, from, to).TrueForAll(reading => reading.Zone == Zone.Nominal)
            && !Events(supply).Exists(report => report.Type == EventType.Failure && report.Time <= to)
        );

    public BlockFacts FactsAt(BlockDesign block, DateTime time)
    {
        var units = Enumerable.Repeat(new UnitFacts(Timeline.Start), block.Units).ToArray();
        var active = 0;
        var since = Timeline.Start;
        var counted = Timeline.Start;
        foreach (var report in Events(block).TakeWhile(report => report.Time <= time))
        {
            units[active] = Operating(units[active], report.Time - counted);
            counted = report.Time;
            var number = report.Unit ?? active;
            var unit = units[number];
            switch (report.Type)
            {
                case EventType.Failure:
                    units[number] = unit with
                    {
                        Failures = unit.Failures + 1,
                        FailedSince = unit.FailedSince ?? report.Time,
                        IsDead = unit.IsDead || report.Permanent,
                    };
                    break;
                case EventType.Restored:
                    units[number] = WithoutPassingFailure(unit);
                    break;
                case EventType.Replaced:
                    units[number] = new UnitFacts(report.Time);
                    since = number == active ? report.Time : since;
                    break;
                case EventType.Switched:
                    units[active] = WithoutPassingFailure(units[active]);
                    active = number;
                    since = report.Time;
                    break;
            }
        }

        units[active] = Operating(units[active], time - counted);
        return new BlockFacts(active, since, units);
    }

    private static UnitFacts Operating(UnitFacts unit, TimeSpan time) =>
        unit.FailedSince is null ? unit with { Operated = unit.Operated + time } : unit;

    private static UnitFacts WithoutPassingFailure(UnitFacts unit) =>
        unit.IsDead ? unit : unit with { FailedSince = null };

    private static int CountBefore(List<Reading> readings, DateTime time)
    {
        var probe = new Reading(time, null, 0, 0, Zone.Nominal);
        return ~readings.BinarySearch(probe, Comparer<Reading>.Create((reading, _) => reading.Time < time ? -1 : 1));
    }

    private static List<BlockEvent> EventsOf(Run run, BlockDesign block)
    {
        var events = new List<BlockEvent>();
        var side = 0;
        foreach (var input in run.Inputs)
        {
            if (input is EventInput { Event: var report } && report.Block == block.Id)
            {
                events.Add(report);
            }
            else if (
                input is SampleInput { Sample: var sample }
                && sample.Value != side
                && sample.Channel == block.ActiveChannel
            )
            {
                side = (int)sample.Value;
                events.Add(new BlockEvent(sample.Time, block.Id, EventType.Switched) { Unit = side });
            }
        }

        return events;
    }

    private static Zone ZoneOf(double value) =>
        value switch
        {
            <= Level.Critical => Zone.Critical,
            <= Level.Dangerous => Zone.Dangerous,
            < Level.Nominal - (2 * Level.Noise) => Zone.Drifting,
            _ => Zone.Nominal,
        };

    private void MarkSymptoms(BlockDesign load, BlockDesign supply)
    {
        var independent = new HashSet<ParameterDesign>();
        foreach (var reading in _readings[load.Id])
        {
            var time = reading.Time - load.Phase + supply.Phase;
            var packet = Readings(supply, time, time).FindAll(other => other.Unit == FactsAt(supply, time).Active);
            if (packet.Count > 0 && packet.TrueForAll(other => other.Zone == Zone.Nominal))
            {
                independent.Clear();
            }
            else if (reading.Zone < Zone.Critical)
            {
                independent.Add(reading.Parameter);
            }
            else if (packet.Exists(other => other.Zone == Zone.Critical) && !independent.Contains(reading.Parameter))
            {
                reading.IsSymptom = true;
            }
        }
    }

    private List<Reading> ReadingsOf(Run run, BlockDesign block) =>
        [
            .. block
                .Parameters.SelectMany(parameter => ReadingsOf(run, block, parameter))
                .OrderBy(reading => reading.Time),
        ];

    private IEnumerable<Reading> ReadingsOf(Run run, BlockDesign block, ParameterDesign parameter)
    {
        var channels = Enumerable.Range(0, block.Units).Select(unit => block.ChannelOf(parameter, unit)).ToList();
        var modeChannel = parameter.ModeChannel;
        Sample? mode = null;
        foreach (var input in run.Inputs.OfType<SampleInput>())
        {
            if (input.Sample.Channel == modeChannel && input.Sample.Time == input.Arrival)
            {
                mode = input.Sample;
            }
            else if (channels.IndexOf(input.Sample.Channel) is >= 0 and var owner)
            {
                var active = FactsAt(block, input.Arrival).Active;
                var unit = block.HasOwnChannels ? owner : active;
                if (unit == active || block.IsHot)
                {
                    yield return new Reading(input.Arrival, parameter, unit, input.Sample.Value, ZoneOf(input, mode));
                }
            }
        }
    }

    private Zone ZoneOf(SampleInput input, Sample? mode) =>
        input switch
        {
            _ when input.Sample.Time < input.Arrival => Zone.ClockFellBack,
            { Sample.Value: < 0 } => Zone.Invalid,
            _ when input.Arrival - mode?.Time >= _design.StaleAfter => Zone.StaleMode,
            _ when mode?.Value == 0 => Zone.Unlimited,
            _ => ZoneOf(input.Sample.Value),
        };
}
