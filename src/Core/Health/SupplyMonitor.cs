using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Tells a unit's own fault from the symptom of one upstream, by the data's own times.</summary>
/// <remarks>
/// It goes by a supply's samples, not by its state, since a load may trip before its supply has persisted. Trouble is a
/// symptom if a block upstream was bad when the trouble was last seen, and either turned bad at about the same time, or
/// was bad before and is one that the load cannot be expected to do without.
/// </remarks>
internal sealed class SupplyMonitor
{
    /// <summary>A load may take this long to follow its supply back.</summary>
    public static readonly TimeSpan SettlingTime = TimeSpan.FromMinutes(1);

    /// <summary>For this long before and after a supply is past a limit, its loads may be on their way down or up.</summary>
    private static readonly TimeSpan DragTime = TimeSpan.FromHours(1);

    private readonly CompiledModel _layout;
    private readonly BlockMonitor[] _blocks;
    private readonly AssetState _asset;
    private readonly HashSet<BlockMonitor> _out = [];

    public SupplyMonitor(CompiledModel layout, BlockMonitor[] blocks, AssetState asset)
    {
        _layout = layout;
        _blocks = blocks;
        _asset = asset;
        Array.ForEach(blocks, Note);
    }

    /// <summary>Call it when a block's failure or the level of one of its samples has changed.</summary>
    public void Note(BlockMonitor block)
    {
        if (block.Block.Feeds.Count > 0 && LevelNow(block) >= HealthState.Dangerous)
        {
            _out.Add(block);
        }
        else
        {
            _out.Remove(block);
        }
    }

    /// <summary>Works out which of the block's excursions, of any unit, are symptoms.</summary>
    public void Attribute(BlockMonitor block)
    {
        if (!block.HasUpstream || !Array.Exists(block.Channels, channel => channel.MayHaveExcursions))
        {
            return;
        }

        foreach (var channel in block.Channels)
        {
            foreach (var reading in channel.Readings)
            {
                Attribute(block, channel, reading.Dangerous);
                Attribute(block, channel, reading.Critical);
                Attribute(block, channel, reading.SwitchLimit);
            }
        }
    }

    /// <summary>The block upstream whose fault this trouble is a symptom of; null when it is the block's own.</summary>
    /// <param name="seenAt">When the trouble was last seen.</param>
    /// <param name="channel">Where samples show the trouble.</param>
    public string? FaultBehind(BlockMonitor block, Onset onset, DateTime seenAt, ParameterMonitor? channel = null)
    {
        foreach (var supply in Upstream(block))
        {
            foreach (var (level, began) in UnbrokenTroublesOf(supply, seenAt))
            {
                // A load that stays bad beside a healthy twin of its failed supply has a fault of its own.
                if (
                    level == HealthState.Failed
                    && seenAt - began.At > Onset.MaxUncertainty
                    && !IsNeeded(supply, block, seenAt)
                )
                {
                    continue;
                }

                if (began.IsAboutSameTimeAs(onset))
                {
                    return supply.Block.Id;
                }

                // A load that has long worked beside a failed or a merely dangerous supply does not depend on it.
                var mayStillDrag = level == HealthState.Critical || onset.At - began.At <= _layout.ChatterWithin;
                mayStillDrag |= level == HealthState.Dangerous && HasSunkGradually(block, onset);
                if (began.At >= onset.At || !mayStillDrag)
                {
                    continue;
                }

                // A unit or a mode that is bad from its first sample has not shown that it can do without the supply.
                var isUntried =
                    channel is not null && !HasWorked(block, channel, began.At + Onset.PacketSkew, onset.At);
                if (isUntried || IsNeeded(supply, block, seenAt))
                {
                    return supply.Block.Id;
                }
            }
        }

        return null;
    }

    /// <summary>A block upstream that is wearing out, past a limit or down, and that this one needs; null when there is none.</summary>
    public string? TroubledSupply(BlockMonitor block, DateTime now) =>
        Upstream(block)
            .Where(supply =>
                supply.Measured >= HealthState.Dangerous
                || supply.Forecaster.Advice.Due
                || now - supply.Service.DownSince() <= _layout.ChatterWithin
            )
            .FirstOrDefault(supply => IsNeeded(supply, block, now))
            ?.Block.Id;

    /// <summary>
    /// A supply that sinks gradually drags its loads before it passes any limit. So a forecast that has only just turned
    /// bad, around a trouble upstream, is made again without the samples of that time.
    /// </summary>
    public void UndoDrag(BlockMonitor block)
    {
        var unit = block.HasUpstream ? block.Trends.MemoryOf(block.ActiveUnit) : null;
        var turnedBadAt = unit?.History.Plan.Due.Since ?? unit?.History.Plan.Crossing.Since;
        if (
            turnedBadAt is not { } since
            || _asset.Now - since > _layout.ChatterWithin
            || since <= unit!.CheckedForDragAt
        )
        {
            return;
        }

        var began = Upstream(block)
            .SelectMany(supply => supply.Parameters)
            .Select(parameter =>
                parameter.Log.OnsetDuring(HealthState.Dangerous, since - DragTime, since + DragTime)?.At
            )
            .Min();
        if (since - began <= _layout.ChatterWithin)
        {
            block.Trends.CutActiveFrom(began!.Value - DragTime, _asset.Now);
        }
    }

    /// <summary>Whether a supply's samples are this bad since about that time, but have not persisted yet.</summary>
    public bool IsSupplyTripping(BlockMonitor block, Onset onset, HealthState level) =>
        Upstream(block)
            .SelectMany(supply => supply.Parameters)
            .Select(parameter =>
                level == HealthState.Critical ? parameter.Reading.Critical : parameter.Reading.Dangerous
            )
            .Any(trip => trip.IsPending && trip.Excursion!.Onset.IsAboutSameTimeAs(onset));

    /// <summary>Whether a supply's samples are still critical, and have been since about that time.</summary>
    public bool IsSagGoingOn(BlockMonitor block, Onset onset) =>
        Upstream(block)
            .SelectMany(supply => supply.Parameters)
            .Select(parameter => parameter.Reading.Critical.Excursion)
            .Any(sag => sag is { IsBeyond: true } && sag.Onset.IsAboutSameTimeAs(onset));

    /// <summary>A block upstream that still sends, but has not been heard since the trouble began.</summary>
    public string? UnheardSupply(BlockMonitor block, Onset onset) =>
        Upstream(block)
            .FirstOrDefault(supply =>
                supply.Parameters.Length > 0 && supply.LastDataTime < onset.At && supply.StaleAt > _asset.Now
            )
            ?.Block.Id;

    /// <summary>Whether a sample shows a trouble upstream more than the unit's wear, and must stay out of its trend.</summary>
    public bool Distorts(BlockMonitor block, DateTime time)
    {
        if (_out.Count == 0 || !block.HasUpstream)
        {
            return false;
        }

        // A load that has lived with an outage for long has a new normal, in which it goes on wearing.
        return _out.Where(supply => _layout.Feeds.IsUpstream(supply.Index, block.Index))
            .SelectMany(supply => TroublesOf(supply, time))
            .Any(trouble => time - trouble.Began.At <= _layout.ChatterWithin);
    }

    /// <summary>Whether the block was dangerous well before this trouble, as a load is that follows a wearing supply down.</summary>
    private static bool HasSunkGradually(BlockMonitor block, Onset onset) =>
        block
            .Channels.SelectMany(channel => channel.Readings)
            .Any(reading =>
                reading.Dangerous.Excursion is { } early
                && early.Onset.At < onset.At - DragTime
                && early.LastBeyondAt >= onset.At
            );

    /// <summary>
    /// Whether any unit's samples of the channel's parameter were within a critical limit in that time.
    /// </summary>
    private static bool HasWorked(BlockMonitor block, ParameterMonitor channel, DateTime from, DateTime until) =>
        block
            .Channels.Where(other => other.Index == channel.Index)
            .SelectMany(other => other.Log.Read())
            .Where(run => run.To > from && run.From < until)
            .Where(run => run.Class.Level is HealthState.Normal or HealthState.Dangerous)
            .Any(run => channel.IsStatus || channel.Parameter.EnvelopeIn(run.Class.Mode).HasLimits);

    private static HealthState LevelNow(BlockMonitor block)
    {
        var level = block.Failure is null ? HealthState.Unknown : HealthState.Failed;
        foreach (var parameter in block.Parameters)
        {
            level = parameter.State.RunClass.Level > level ? parameter.State.RunClass.Level : level;
        }

        return level;
    }

    /// <summary>
    /// What was wrong with a block around a time, and what ran on into that, as through a switch in vain.
    /// </summary>
    private static List<(HealthState Level, Onset Began)> UnbrokenTroublesOf(BlockMonitor supply, DateTime time)
    {
        var troubles = TroublesOf(supply, time).ToList();
        for (var index = 0; index < troubles.Count; index++)
        {
            var (level, began) = troubles[index];
            if (level >= HealthState.Critical)
            {
                var earlier = TroublesOf(supply, began.After).Where(other => other.Began.At < began.At);
                troubles.AddRange([.. earlier.Except(troubles)]);
            }
        }

        return troubles;
    }

    /// <summary>What was wrong with a block around a time.</summary>
    private static IEnumerable<(HealthState Level, Onset Began)> TroublesOf(BlockMonitor supply, DateTime time)
    {
        var from = time - SettlingTime;
        var to = time + Onset.PacketSkew;
        if (supply.Service.DownSince() is { } down && down <= to)
        {
            yield return (HealthState.Failed, Onset.Exactly(down));
        }

        foreach (var outage in supply.Service.Outages.Where(outage => outage.From <= to && outage.Until >= from))
        {
            yield return (HealthState.Failed, Onset.Exactly(outage.From));
        }

        int?[] owners = [null, supply.Service.TenureAt(from).Unit, supply.Service.TenureAt(time).Unit];
        foreach (var channel in supply.Channels.Where(channel => owners.Contains(channel.Owner)))
        {
            if (channel.Log.OnsetDuring(HealthState.Critical, from, to) is { } critical)
            {
                yield return (HealthState.Critical, critical);
            }

            if (channel.Log.OnsetDuring(HealthState.Dangerous, from, to) is { } dangerous)
            {
                yield return (HealthState.Dangerous, dangerous);
            }
        }
    }

    private IEnumerable<BlockMonitor> Upstream(BlockMonitor block) =>
        block.HasUpstream ? _layout.Feeds.Upstream(block.Index).Select(feeder => _blocks[feeder.Block]) : [];

    private void Attribute(BlockMonitor block, ParameterMonitor channel, LimitDebouncer trip)
    {
        if (trip is not { On: true, Excursion: { } excursion })
        {
            return;
        }

        // The supply's log forgets in the end, so a verdict stands once no more data of its time is to be expected.
        if (!excursion.IsAttributed || _asset.LastDataTime - excursion.LastBeyondAt <= _layout.ChatterWithin)
        {
            excursion.SymptomOf = FaultBehind(block, excursion.LatestOnset, excursion.LastBeyondAt, channel);
            excursion.IsAttributed = true;
        }
    }

    /// <summary>A supply is not needed if a hot reserve has taken over, or if the system and another feeder go on without it.</summary>
    private bool IsNeeded(BlockMonitor supply, BlockMonitor block, DateTime time)
    {
        if (supply.Failure is not null && supply.Works)
        {
            return false;
        }

        var feeders = _layout.Feeds.FeedersOf(block.Index);
        return _layout.Working.IsEssential(supply.Index)
            || feeders.All(feeder => TroublesOf(_blocks[feeder], time).Any());
    }
}
