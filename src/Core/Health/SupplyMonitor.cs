using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Tells a unit's own fault from a symptom of a fault upstream, by the data's own timestamps.</summary>
/// <remarks>
/// A load's problem is a symptom if a supply was bad when the problem was last seen, and either went bad at about the
/// same time, or went bad earlier and is needed by the load. The test uses the supply's samples and not its state,
/// because a load may pass its limit before the supply's fault has persisted. docs/guide/units.md lists the rules.
/// </remarks>
internal sealed class SupplyMonitor
{
    /// <summary>A load may take this long to follow its supply back.</summary>
    public static readonly TimeSpan SettlingTime = TimeSpan.FromMinutes(1);

    /// <summary>
    /// For this long before and after a supply is past a limit, its loads may be on their way down or up.
    /// </summary>
    private static readonly TimeSpan TransitionTime = TimeSpan.FromHours(1);

    private readonly CompiledModel _compiled;
    private readonly BlockMonitor[] _blocks;
    private readonly AssetState _asset;

    /// <summary>The blocks that feed others, and that have failed or whose last sample was past a limit.</summary>
    private readonly HashSet<BlockMonitor> _badSupplies = [];

    public SupplyMonitor(CompiledModel compiled, BlockMonitor[] blocks, AssetState asset)
    {
        _compiled = compiled;
        _blocks = blocks;
        _asset = asset;
        foreach (var block in blocks)
        {
            Update(block);
        }
    }

    /// <summary>
    /// Records whether a block is a bad supply. Call it when the block's failure or the level of one of its samples has
    /// changed.
    /// </summary>
    public void Update(BlockMonitor block)
    {
        if (block.Block.Feeds.Count > 0 && WorstLevelNow(block) >= HealthState.Dangerous)
        {
            _badSupplies.Add(block);
        }
        else
        {
            _badSupplies.Remove(block);
        }
    }

    /// <summary>Works out which of the block's excursions, of any unit, are symptoms.</summary>
    public void MarkSymptoms(BlockMonitor block)
    {
        if (!block.HasUpstream || !Array.Exists(block.Channels, channel => channel.MayHaveExcursions))
        {
            return;
        }

        foreach (var channel in block.Channels)
        {
            foreach (var reading in channel.Readings)
            {
                MarkSymptom(block, channel, reading.Dangerous);
                MarkSymptom(block, channel, reading.Critical);
                MarkSymptom(block, channel, reading.SwitchLimit);
            }
        }
    }

    /// <summary>
    /// Finds the supply whose fault explains a block's problem. Returns null if the fault is the block's own.
    /// </summary>
    /// <param name="seenAt">When the problem was last seen.</param>
    /// <param name="channel">The channel that shows the problem, or null if an event reported it.</param>
    public string? FindFaultySupply(BlockMonitor block, Onset onset, DateTime seenAt, ParameterMonitor? channel = null)
    {
        var problem = new LoadProblem(block, onset, seenAt, channel);
        foreach (var supply in Upstream(block))
        {
            foreach (var fault in FaultChainOf(supply, seenAt))
            {
                if (Explains(supply, fault, problem))
                {
                    return supply.Block.Id;
                }
            }
        }

        return null;
    }

    /// <summary>
    /// Finds a supply that this block needs, and that is wearing out, past a limit or recently failed.
    /// </summary>
    public string? FindDegradedSupply(BlockMonitor block, DateTime now)
    {
        foreach (var supply in SuppliesThatReach(block, now))
        {
            var hasJustFailed = now - supply.Service.DownSince() <= _compiled.ChatterWindow;
            var isDegraded =
                supply.MeasuredHealth >= HealthState.Dangerous || supply.Forecaster.Advice.Due || hasJustFailed;
            if (isDegraded && IsNeeded(supply, block, now))
            {
                return supply.Block.Id;
            }
        }

        return null;
    }

    /// <summary>Makes a block's forecast again without the samples that a sinking supply may have distorted.</summary>
    /// <remarks>
    /// A supply that sinks gradually pulls its loads down before it passes any limit itself. So this applies to a
    /// forecast that has only just turned bad, close in time to a fault upstream.
    /// </remarks>
    public void RemoveSupplyEffect(BlockMonitor block)
    {
        if (!block.HasUpstream)
        {
            return;
        }

        var unit = block.Trends.StateOf(block.ActiveUnit);
        var plan = unit.History.Plan;
        if ((plan.Due.Since ?? plan.Crossing.Since) is not { } turnedBadAt)
        {
            return;
        }

        var isOld = _asset.Now - turnedBadAt > _compiled.ChatterWindow;
        var isAlreadyChecked = turnedBadAt <= unit.SupplyEffectRemovedAt;
        if (isOld || isAlreadyChecked)
        {
            return;
        }

        var from = turnedBadAt - TransitionTime;
        var to = turnedBadAt + TransitionTime;
        var supplyBadAt = UpstreamParameters(block)
            .Min(parameter => parameter.Log.OnsetDuring(HealthState.Dangerous, from, to)?.At);
        if (supplyBadAt is { } began && turnedBadAt - began <= _compiled.ChatterWindow)
        {
            block.Trends.CutActiveFrom(began - TransitionTime, _asset.Now);
        }
    }

    /// <summary>
    /// Whether a supply's samples have been at this level since about that onset, but have not persisted yet.
    /// </summary>
    public bool IsSupplyLimitPending(BlockMonitor block, Onset onset, HealthState level) =>
        UpstreamParameters(block)
            .Select(parameter => parameter.Reading)
            .Select(reading => level == HealthState.Critical ? reading.Critical : reading.Dangerous)
            .Any(limit => limit.IsPending && limit.Excursion!.Onset.IsAboutSameTimeAs(onset));

    /// <summary>Whether a supply's samples are still critical, and have been since about that onset.</summary>
    public bool IsSupplyStillCritical(BlockMonitor block, Onset onset) =>
        UpstreamParameters(block)
            .Select(parameter => parameter.Reading.Critical.Excursion)
            .Any(sag => sag is { IsBeyond: true } && sag.Onset.IsAboutSameTimeAs(onset));

    /// <summary>Finds a supply that is not stale, but has not been heard since the onset.</summary>
    public string? FindUnheardSupply(BlockMonitor block, Onset onset)
    {
        bool IsAwaited(BlockMonitor supply) =>
            supply.Parameters.Length > 0 && supply.LastDataTime < onset.At && supply.StaleAt > _asset.Now;

        return Upstream(block).FirstOrDefault(IsAwaited)?.Block.Id;
    }

    /// <summary>
    /// Whether a sample reflects a fault upstream more than the unit's wear, and must stay out of the unit's trend.
    /// </summary>
    public bool IsDistortedBySupply(BlockMonitor block, DateTime time)
    {
        if (_badSupplies.Count == 0 || !block.HasUpstream)
        {
            return false;
        }

        // A load that has run on a bad supply for long has a new normal, in which it goes on wearing.
        return _badSupplies
            .Where(supply => _compiled.Feeds.IsUpstream(supply.Index, block.Index))
            .SelectMany(supply => FaultsOf(supply, time))
            .Any(fault => time - fault.Began.At <= _compiled.ChatterWindow);
    }

    /// <summary>
    /// Whether the block was dangerous well before the onset, as a load is that follows a wearing supply down.
    /// </summary>
    private static bool HasSunkGradually(BlockMonitor block, Onset onset) =>
        block
            .Channels.SelectMany(channel => channel.Readings)
            .Select(reading => reading.Dangerous.Excursion)
            .OfType<Excursion>()
            .Any(excursion => excursion.Onset.At < onset.At - TransitionTime && excursion.LastBeyondAt >= onset.At);

    /// <summary>
    /// Whether any unit's samples of the channel's parameter were inside a critical limit in that time.
    /// </summary>
    private static bool HasWorked(BlockMonitor block, ParameterMonitor channel, DateTime from, DateTime until) =>
        block
            .Channels.Where(other => other.Index == channel.Index)
            .SelectMany(other => other.Log.Read())
            .Where(run => run.To > from && run.From < until)
            .Where(run => run.Class.Level is HealthState.Normal or HealthState.Dangerous)
            .Any(run => channel.IsStatus || channel.Parameter.EnvelopeIn(run.Class.Mode).HasLimits);

    /// <summary>Whether fresh samples show a block to be normal, with no crossing in sight.</summary>
    private static bool IsSteady(BlockMonitor block, DateTime now) =>
        block.Parameters.Length > 0
        && block.Health == HealthState.Normal
        && block.StaleAt > now
        && block.Forecaster.Advice is { State: ForecastState.NoneInHorizon, Due: false };

    private static HealthState WorstLevelNow(BlockMonitor block)
    {
        var level = block.Failure is null ? HealthState.Unknown : HealthState.Failed;
        foreach (var parameter in block.Parameters)
        {
            if (parameter.State.RunClass.Level > level)
            {
                level = parameter.State.RunClass.Level;
            }
        }

        return level;
    }

    /// <summary>
    /// Lists a supply's faults around a time, and the earlier faults that led into them without a break. A switch that
    /// did not help makes such a chain.
    /// </summary>
    private static List<SupplyFault> FaultChainOf(BlockMonitor supply, DateTime time)
    {
        // The list grows while it is read, so the chain is followed all the way back.
        var faults = FaultsOf(supply, time).ToList();
        for (var index = 0; index < faults.Count; index++)
        {
            var (level, began) = faults[index];
            if (level >= HealthState.Critical)
            {
                var earlier = FaultsOf(supply, began.After).Where(other => other.Began.At < began.At);
                var unlisted = earlier.Except(faults).ToList();
                faults.AddRange(unlisted);
            }
        }

        return faults;
    }

    /// <summary>Lists a supply's failures and excursions around a time.</summary>
    private static IEnumerable<SupplyFault> FaultsOf(BlockMonitor supply, DateTime time)
    {
        var from = time - SettlingTime;
        var to = time + Onset.PacketSkew;
        if (supply.Service.DownSince() is { } down && down <= to)
        {
            yield return new(HealthState.Failed, Onset.Exactly(down));
        }

        foreach (var outage in supply.Service.Outages.Where(outage => outage.From <= to && outage.Until >= from))
        {
            yield return new(HealthState.Failed, Onset.Exactly(outage.From));
        }

        // Only the shared channels count, and those of a unit that was active at the time.
        int?[] owners = [null, supply.Service.AssignmentAt(from).Unit, supply.Service.AssignmentAt(time).Unit];
        foreach (var channel in supply.Channels.Where(channel => owners.Contains(channel.Owner)))
        {
            if (channel.Log.OnsetDuring(HealthState.Critical, from, to) is { } critical)
            {
                yield return new(HealthState.Critical, critical);
            }

            if (channel.Log.OnsetDuring(HealthState.Dangerous, from, to) is { } dangerous)
            {
                yield return new(HealthState.Dangerous, dangerous);
            }
        }
    }

    private IEnumerable<BlockMonitor> Upstream(BlockMonitor block) =>
        block.HasUpstream ? _compiled.Feeds.Upstream(block.Index).Select(feeder => _blocks[feeder.Block]) : [];

    /// <summary>
    /// Lists the supplies whose wear could show in a load. One that is measured and steady, such as a regulated bus,
    /// shields its loads from the supplies behind it.
    /// </summary>
    private List<BlockMonitor> SuppliesThatReach(BlockMonitor load, DateTime now)
    {
        var supplies = new List<BlockMonitor>();
        var unshielded = new Queue<BlockMonitor>([load]);
        while (unshielded.TryDequeue(out var block))
        {
            foreach (var supply in _compiled.Feeds.FeedersOf(block.Index).Select(index => _blocks[index]))
            {
                if (supply != load && !supplies.Contains(supply) && !IsSteady(supply, now))
                {
                    supplies.Add(supply);
                    unshielded.Enqueue(supply);
                }
            }
        }

        return supplies;
    }

    private IEnumerable<ParameterMonitor> UpstreamParameters(BlockMonitor block) =>
        Upstream(block).SelectMany(supply => supply.Parameters);

    private void MarkSymptom(BlockMonitor block, ParameterMonitor channel, LimitDebouncer limit)
    {
        if (limit is not { IsSet: true, Excursion: { } excursion })
        {
            return;
        }

        // The supply's log forgets old samples, so the result is final once no more data of that time is expected.
        var isRecent = _asset.LastDataTime - excursion.LastBeyondAt <= _compiled.ChatterWindow;
        if (!excursion.IsAttributed || isRecent)
        {
            excursion.SymptomOf = FindFaultySupply(block, excursion.LatestOnset, excursion.LastBeyondAt, channel);
            excursion.IsAttributed = true;
        }
    }

    /// <summary>Whether one fault of a supply explains a load's problem.</summary>
    private bool Explains(BlockMonitor supply, SupplyFault fault, LoadProblem problem)
    {
        var (load, onset, seenAt, channel) = problem;

        // A load that stays bad long after a supply that it does not need has failed has a fault of its own.
        var isOldFailure = fault.Level == HealthState.Failed && seenAt - fault.Began.At > Onset.MaxUncertainty;
        if (isOldFailure && !IsNeeded(supply, load, seenAt))
        {
            return false;
        }

        if (fault.Began.IsAboutSameTimeAs(onset))
        {
            return true;
        }

        if (fault.Began.At >= onset.At || !CanStillAffect(fault, load, onset))
        {
            return false;
        }

        // A unit or a mode that is bad from its first sample has not shown that it can do without the supply.
        var isUntried = channel is not null && !HasWorked(load, channel, fault.Began.At + Onset.PacketSkew, onset.At);
        return isUntried || IsNeeded(supply, load, seenAt);
    }

    /// <summary>Whether a supply's earlier fault can be the cause of a problem with this onset.</summary>
    private bool CanStillAffect(SupplyFault fault, BlockMonitor load, Onset onset)
    {
        if (fault.Level == HealthState.Critical || onset.At - fault.Began.At <= _compiled.ChatterWindow)
        {
            return true;
        }

        // A load that has long worked with a failed or dangerous supply does not depend on it, unless both sank.
        return fault.Level == HealthState.Dangerous && HasSunkGradually(load, onset);
    }

    /// <summary>
    /// Whether a block needs a supply. It does not if the supply's hot reserve has taken over, or if the system and
    /// another feeder work without the supply.
    /// </summary>
    private bool IsNeeded(BlockMonitor supply, BlockMonitor block, DateTime time)
    {
        if (supply.Failure is not null && supply.Works)
        {
            return false;
        }

        var feeders = _compiled.Feeds.FeedersOf(block.Index);
        return _compiled.Working.IsEssential(supply.Index)
            || feeders.All(feeder => FaultsOf(_blocks[feeder], time).Any());
    }

    private readonly record struct SupplyFault(HealthState Level, Onset Began);

    private readonly record struct LoadProblem(
        BlockMonitor Load,
        Onset Onset,
        DateTime SeenAt,
        ParameterMonitor? Channel
    );
}
