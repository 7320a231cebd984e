using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Journal;

/// <summary>Runs journal entries through an engine.</summary>
/// <remarks>A live run, a restart and a replay all use this class, which is why they agree.</remarks>
internal sealed class JournalApplier
{
    private readonly ModelSet? _otherModel;

    /// <param name="otherModel">
    /// Models to use in place of the journal's, whose changes are then skipped. So are the journal's exchanges, which
    /// hold what its own models concluded, and the engine makes its own.
    /// </param>
    public JournalApplier(Snapshot start, Action<Change> output, ModelSet? otherModel = null)
        : this(start.Read(), output, otherModel) { }

    public JournalApplier(SnapshotState start, Action<Change> output, ModelSet? otherModel = null)
    {
        var (models, fleet, assets, series) = start;
        Engine = new FleetEngine(models, output, fleet, assets);
        Engine.SampleDerived += (asset, in sample, expected, ordinal) =>
            OnSampleAccepted?.Invoke(asset, sample, expected, ordinal);
        Series = series;
        Clock = fleet.Clock;
        _otherModel = otherModel;
        if (otherModel is not null)
        {
            Engine.ChangeModel(Clock, models.ReplacedBy(otherModel));
        }

        Imports = new ImportIntake(Engine);
    }

    public FleetEngine Engine { get; }

    public ImportIntake Imports { get; }

    public SeriesList Series { get; }

    public DateTime Clock { get; private set; }

    /// <summary>Called with each sample that the engine accepted.</summary>
    public SampleHandler? OnSampleAccepted { get; set; }

    /// <summary>Why the last command was not carried out; null if it was.</summary>
    public CommandError? LastCommandError { get; private set; }

    /// <summary>Takes a snapshot of the present state. Call it only between groups.</summary>
    public Snapshot TakeSnapshot() => Journal.Snapshot.Of(Engine, Series);

    /// <summary>Collects the reports of units that are due now, or returns null if none are. It changes nothing.</summary>
    public ExchangeEntry? DueExchange()
    {
        if (Engine.Exchange.NextDue > Clock)
        {
            return null;
        }

        return new ExchangeEntry(Engine.Exchange.Collect(Clock)) { EffectiveAt = Clock + ReportRelay.Delay };
    }

    /// <returns>For a sample, the parameter's expected value after it; otherwise NaN.</returns>
    public double Apply(in JournalEntry entry)
    {
        switch (entry.Kind)
        {
            case EntryKind.Sample:
                return ApplySample(entry);
            case EntryKind.Clock:
                Clock = entry.Time;
                Engine.DeliverHeld(Clock);
                break;
            case EntryKind.Tick:
                if (_otherModel is not null && DueExchange() is { } exchange)
                {
                    Exchange(exchange);
                }

                Engine.Tick(Clock);
                break;
            default:
                ApplyPayload(entry.Payload);
                break;
        }

        return double.NaN;
    }

    private double ApplySample(in JournalEntry entry)
    {
        var series = Series[entry.Series];
        var sample = new Sample(series.Channel, entry.Time, entry.Value, entry.Text);
        var acceptedBefore = Engine.Input.Accepted;
        var expected = Engine.IsImporting
            ? Imports.Take(Clock, series.Asset, sample)
            : Engine.Take(Clock, series.Asset, sample);
        if (entry.Time > series.Newest)
        {
            series.Newest = entry.Time;
        }

        if (Engine.Input.Accepted > acceptedBefore)
        {
            OnSampleAccepted?.Invoke(series.Asset, sample, expected, entry.TimestampOrdinal);
        }

        return expected;
    }

    private void Exchange(ExchangeEntry exchange)
    {
        if (exchange.EffectiveAt is not { } effectiveAt)
        {
            Engine.Deliver(Clock, exchange.Reports);
            return;
        }

        Engine.Exchange.MarkCollected(Clock);
        Engine.Exchange.Relay.Send(effectiveAt, exchange.Reports);
    }

    private void ChangeModel(ModelSet recorded)
    {
        var models = _otherModel is null ? recorded : recorded.ReplacedBy(_otherModel);
        if (_otherModel is null || models.Text != Engine.Models.Text)
        {
            Engine.ChangeModel(Clock, models);
        }
    }

    private void ApplyPayload(EntryPayload? payload)
    {
        switch (payload)
        {
            case SeriesEntry series:
                Series.Add(series.Asset, series.Channel);
                break;
            case EventEntry report:
                Imports.Take(Clock, report.Asset, report.Event, report.TimestampOrdinal);
                break;
            case RepeatEntry repeat:
                Imports.TakeRepeat(Clock, repeat.Asset, repeat.Event, repeat.TimestampOrdinal);
                break;
            case OutdatedEntry outdated:
                Engine.TakeOutdated(Clock, outdated.Asset, outdated.Channel, outdated.Time);
                break;
            case PresenceEntry presence:
                Engine.Take(Clock, presence.Presence);
                break;
            case UpgradeEntry upgrade when _otherModel is null:
                Engine.State.HasFormatOneIds = false;
                foreach (var asset in upgrade.Assets)
                {
                    Engine.Adopt(Clock, asset.Deserialize<AssetState>(Json.Stored)!);
                }

                break;
            case CommandEntry command:
                LastCommandError = Engine.Execute(Clock, FormatOneIds.Translate(command.Command, Engine));
                break;
            case ModelEntry model:
                ChangeModel(StoredModels.Parse(model.Text));
                Engine.State.ModelRevision = model.Revision ?? (Engine.State.ModelRevision + 1);
                break;
            case ExchangeEntry exchange when _otherModel is null:
                Exchange(exchange);
                break;
            case CopiedReportsEntry copied when _otherModel is null:
                Engine.Exchange.Relay.Hold(copied.Batch);
                break;
            case ReportsReceivedEntry received:
                Engine.Exchange.Relay.ForgetSent(received.UpTo);
                break;
            case RejectedEntry rejected:
                Engine.Input.Reject(Clock, rejected.Place, rejected.Cause);
                break;
            case UnmatchedEntry unmatched:
                Engine.Input.AddUnmatched(unmatched.Topic);
                break;
            case DuplicatesEntry duplicates:
                Engine.Input.Duplicate += duplicates.Count;
                break;
            case FaultEntry fault:
                Engine.Monitor.Report(Clock, fault.Fault, fault.IsPresent);
                break;
            case InputEntry input:
                Engine.SetInputCut(Clock, input.IsCut);
                break;
            case ImportEntry { IsRunning: true } import:
                Imports.Begin(Clock, import.Asset);
                break;
            case ImportEntry import:
                Imports.End(Clock, import.Asset);
                break;
            case InterruptionEntry:
                Imports.EndAll(Clock);
                Engine.Interrupt();
                break;
        }
    }
}
