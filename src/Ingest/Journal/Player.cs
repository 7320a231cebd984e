using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Journal;

/// <summary>Runs journal entries through an engine. A live run, a restart and a replay all come through here, and so agree.</summary>
internal sealed class Player
{
    private readonly bool _keepsModel;

    /// <param name="otherModel">A model to use in place of the journal's own, whose changes of model are then passed over.</param>
    public Player(Snapshot start, Action<Change> output, AssetModel? otherModel = null)
    {
        var (model, fleet, assets, series) = start.Read();
        Engine = new FleetEngine(model, output, fleet, assets);
        (Series, Clock) = (series, fleet.Clock);
        if (otherModel is not null)
        {
            _keepsModel = true;
            Engine.ChangeModel(Clock, new ModelLayout(otherModel));
        }
    }

    public FleetEngine Engine { get; }

    public SeriesList Series { get; }

    public DateTime Clock { get; private set; }

    /// <summary>Called with each sample that the model judged.</summary>
    public SampleHandler? Took { get; set; }

    /// <summary>Why the last command was not carried out; null if it was.</summary>
    public Refusal? LastRefusal { get; private set; }

    /// <summary>Only between groups.</summary>
    public Snapshot Snapshot() => Journal.Snapshot.Of(Engine, Series);

    /// <returns>For a sample, the parameter's expected value after it; otherwise NaN.</returns>
    public double Play(in Entry entry)
    {
        switch (entry.Kind)
        {
            case EntryKind.Sample:
                return PlaySample(entry);
            case EntryKind.Clock:
                Clock = entry.Time;
                break;
            case EntryKind.Tick:
                Engine.Tick(Clock);
                break;
            default:
                Play(entry.Note);
                break;
        }

        return double.NaN;
    }

    private double PlaySample(in Entry entry)
    {
        var series = Series[entry.Series];
        var sample = new Sample(series.Channel, entry.Time, entry.Value, entry.Text);
        var accepted = Engine.Input.Accepted;
        var expected = Engine.Take(Clock, series.Asset, sample);
        series.Newest = entry.Time > series.Newest ? entry.Time : series.Newest;
        if (Engine.Input.Accepted > accepted)
        {
            Took?.Invoke(series.Asset, sample, expected, entry.Twins);
        }

        return expected;
    }

    private void Play(Note? note)
    {
        switch (note)
        {
            case SeriesNote series:
                Series.Add(series.Asset, series.Channel);
                break;
            case EventNote report:
                Engine.Take(Clock, report.Asset, report.Event, report.Twins);
                break;
            case RepeatNote repeat:
                Engine.TakeRepeat(Clock, repeat.Asset, repeat.Event, repeat.Twins);
                break;
            case OutdatedNote outdated:
                Engine.TakeOutdated(Clock, outdated.Asset, outdated.Channel, outdated.Time);
                break;
            case UpgradeNote upgrade when !_keepsModel:
                Engine.Memory.HasFormatOneIds = false;
                upgrade.Assets.ForEach(asset => Engine.Adopt(Clock, asset.Deserialize<AssetMemory>(Json.Stored)!));
                break;
            case CommandNote command:
                LastRefusal = Engine.Obey(Clock, FormatOneIds.Translate(command.Command, Engine));
                break;
            case ModelNote model when !_keepsModel:
                Engine.ChangeModel(Clock, new ModelLayout(ModelReader.Parse(model.Text, "the stored model")));
                break;
            case RejectedNote rejected:
                Engine.Input.Reject(Clock, rejected.Place, rejected.Cause);
                break;
            case UnmatchedNote unmatched:
                Engine.Input.AddUnmatched(unmatched.Topic);
                break;
            case DuplicatesNote duplicates:
                Engine.Input.Duplicate += duplicates.Count;
                break;
            case FaultNote fault:
                Engine.Monitor.Report(Clock, fault.Fault, fault.IsPresent);
                break;
            case InputNote input:
                Engine.SetInputCut(Clock, input.IsCut);
                break;
            case InterruptionNote:
                Engine.Interrupt();
                break;
        }
    }
}
