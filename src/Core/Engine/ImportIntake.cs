using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Takes the input of the assets whose history is being imported.</summary>
/// <remarks>
/// Input that is newer than all that an asset has goes to the asset itself, whose pages and commands are held. Older
/// input could not be judged there, and must not change the present. So it goes to a second engine, which follows the
/// asset's past in time order. When the import ends, <see cref="PastMerger"/> adds what that has learned to the asset.
/// </remarks>
internal sealed class ImportIntake
{
    private readonly FleetEngine _engine;
    private readonly HashSet<string> _running;
    private FleetEngine? _past;

    public ImportIntake(FleetEngine engine)
    {
        _engine = engine;
        _running = [.. engine.Assets.Where(asset => asset.State.Import?.IsRunning == true).Select(asset => asset.Id)];
        engine.IsImporting = IsRunning;
    }

    public bool IsRunning => _running.Count > 0;

    public IReadOnlyList<string> RunningAssets => [.. _running.Order(StringComparer.Ordinal)];

    /// <summary>The engine of the past. It shares the counters of input, and its conclusions go nowhere.</summary>
    private FleetEngine Past =>
        _past ??= new FleetEngine(
            _engine.Models,
            output: _ => { },
            new FleetState { Input = _engine.Input },
            _engine.Assets.Select(asset => asset.State.Import?.Past).OfType<AssetState>()
        );

    public bool IsRunningFor(string asset) => _running.Contains(asset);

    public void Begin(DateTime clock, string assetId) => _engine.Update(clock, assetId, asset =>
        {
            NoteLiveData(asset);
            var import = asset.State.Import!;
            import.IsRunning = true;
            import.IsExpected = import.HasBeenLive || _engine.Models.NamedAssets.Contains(assetId);
            import.LiveSince = null;
            _running.Add(assetId);
            _engine.IsImporting = true;
        });

    /// <returns>The parameter's expected value after the sample, or NaN if the sample updated none.</returns>
    public double Take(DateTime clock, string assetId, in Sample sample)
    {
        if (!_running.Contains(assetId))
        {
            return _engine.Take(clock, assetId, sample);
        }

        var asset = _engine.Find(assetId)!;
        if (!NoteTime(asset, sample.Time))
        {
            return _engine.Take(clock, assetId, sample);
        }

        AdvancePast(asset, sample.Time);
        return Past.Take(sample.Time, assetId, sample);
    }

    public void Take(DateTime clock, string assetId, BlockEvent report, int timestampOrdinal)
    {
        if (!_running.Contains(assetId))
        {
            _engine.Take(clock, assetId, report, timestampOrdinal);
            return;
        }

        var asset = _engine.Find(assetId)!;
        if (report.Type is EventType.Maintenance or EventType.Contact)
        {
            TakePlan(clock, asset, report, timestampOrdinal);
            return;
        }

        var import = asset.State.Import!;
        if (!NoteTime(asset, report.Time))
        {
            _engine.Take(clock, assetId, report, timestampOrdinal);
            return;
        }

        AdvancePast(asset, report.Time);
        if (import.HasBeenLive)
        {
            Past.Take(report.Time, assetId, report, timestampOrdinal);
            _engine.Update(clock, assetId, present => present.Events.Announce(report, timestampOrdinal));
            return;
        }

        // All that the asset knows is imported, so this is a late event like any other.
        _engine.Take(clock, assetId, report, timestampOrdinal);
        Past.Update(report.Time, assetId, past => past.Events.Take(report, timestampOrdinal));
    }

    /// <summary>Whether an event that has been seen before could be a new one.</summary>
    public bool MayRecur(string assetId, BlockEvent report) =>
        _engine.MayRecur(assetId, report) || (IsRunningFor(assetId) && Past.MayRecur(assetId, report));

    /// <summary>Takes an event that equals an earlier one of its instant, and may have recurred.</summary>
    public void TakeRepeat(DateTime clock, string assetId, BlockEvent report, int timestampOrdinal)
    {
        if (
            _engine.Find(assetId)?.State is { Import: { IsRunning: true, HasBeenLive: true } } state
            && report.Time < state.LastDataTime
        )
        {
            Past.TakeRepeat(report.Time, assetId, report, timestampOrdinal);
            return;
        }

        _engine.TakeRepeat(clock, assetId, report, timestampOrdinal);
    }

    /// <summary>Lists what the imported past says of an asset's units that the asset's present does not.</summary>
    public List<string> DisagreementsOf(string assetId) =>
        _engine.Find(assetId) is { State.Import.Past: not null } asset
            ? PastMerger.Disagreements(asset, Past.Find(assetId)!)
            : [];

    public void End(DateTime clock, string assetId)
    {
        if (!_running.Contains(assetId))
        {
            return;
        }

        _engine.Update(clock, assetId, Finish);
        _running.Remove(assetId);
        _engine.IsImporting = IsRunning;
        if (!IsRunning)
        {
            _past = null;
        }
    }

    /// <summary>Ends the imports that were interrupted, with what they had stored.</summary>
    public void EndAll(DateTime clock)
    {
        foreach (var asset in RunningAssets)
        {
            End(clock, asset);
        }
    }

    /// <summary>Notes the time that the asset's live input has covered since the last import.</summary>
    private static void NoteLiveData(AssetEngine asset)
    {
        var state = asset.State;
        var liveSince = state.Import?.LiveSince;
        if (state.Import is null && state.FirstDataTime is { } first)
        {
            liveSince = Times.Earlier(first, state.WatchedSince);
        }

        state.Import ??= new ImportState();
        if (liveSince is { } since && state.LastDataTime is { } last)
        {
            state.Import.HasBeenLive = true;
            state.Import.Covered.Add(Times.Earlier(since, last), last, asset.Compiled.MaxCountedGap);
        }
    }

    /// <summary>Counts the operating time that an input shows.</summary>
    /// <returns>Whether the input is older than the asset's newest.</returns>
    private static bool NoteTime(AssetEngine asset, DateTime time)
    {
        var state = asset.State;
        var import = state.Import!;
        var gained = import.Covered.Add(time, time, asset.Compiled.MaxCountedGap);
        if (time < state.LastDataTime)
        {
            state.FirstDataTime -= gained;
            return true;
        }

        import.Until = time;
        return false;
    }

    /// <summary>The past keeps the samples of planned work out of its trends too.</summary>
    private static void ShareMaintenance(AssetEngine asset)
    {
        if (asset.State is { Import.Past: { } past, Maintenance: { } log })
        {
            past.Maintenance = new MaintenanceLog { Notices = [.. log.Notices] };
        }
    }

    /// <summary>A plan says nothing of when the asset operated, and may reach into the future.</summary>
    private void TakePlan(DateTime clock, AssetEngine asset, BlockEvent report, int timestampOrdinal)
    {
        // The asset would take a contact from before its own data for one that it has missed.
        if (report.End < asset.State.LastDataTime)
        {
            _engine.Update(clock, asset.Id, present => present.Events.Announce(report, timestampOrdinal));
            return;
        }

        _engine.Take(clock, asset.Id, report, timestampOrdinal);
        ShareMaintenance(asset);
    }

    /// <summary>Starts the asset's past if need be, and tells it the known switches up to a time.</summary>
    private void AdvancePast(AssetEngine asset, DateTime time)
    {
        var import = asset.State.Import!;
        if (import.Past is null)
        {
            StartPast(asset, time);
        }

        while (import.KnownEvents is [var known, ..] && known.Time <= time)
        {
            import.KnownEvents.RemoveAt(0);
            ApplyToPast(asset.Id, known, time);
        }
    }

    private void StartPast(AssetEngine asset, DateTime time)
    {
        var import = asset.State.Import!;
        Past.Update(time, asset.Id, past => import.Past = past.State);
        ShareMaintenance(asset);
        import.KnownEvents =
        [
            .. asset
                .Blocks.SelectMany(block => block.State.Log.Events)
                .Select(logged => logged.Event)
                .Where(report => report.Type is EventType.Switched or EventType.Replaced)
                .OrderBy(report => report.Time),
        ];
    }

    private void ApplyToPast(string assetId, BlockEvent report, DateTime time) =>
        Past.Update(time, assetId, past => past.Events.Take(report, timestampOrdinal: 0));

    private void Finish(AssetEngine asset)
    {
        var import = asset.State.Import!;
        if (import.Past is not null)
        {
            PastMerger.Merge(Past.Find(asset.Id)!, asset);
        }

        foreach (var block in asset.Blocks)
        {
            block.Trends.Flush(asset.State.Now);
        }

        asset.ReviewAll();
        import.Past = null;
        import.KnownEvents = [];
        import.IsRunning = false;
    }
}
