using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>What an operator could see at one time.</summary>
internal sealed record Frame(DateTime Time, AssetStatus Status, List<Alarm> Alarms)
{
    public BlockStatus Of(BlockDesign block) => Status.Blocks.First(status => status.Id == block.Id);
}

/// <summary>Drives an engine as the service does, and records all that goes in and comes out.</summary>
internal sealed class Run
{
    private const int MostChanges = 100_000;
    private const int MostTicksBetweenInputs = 10_000;

    private readonly AssetModel _model;
    private readonly HashSet<Sample> _samples = [];
    private readonly HashSet<BlockEvent> _events = [];
    private FleetEngine _engine;
    private bool _hasChanged;

    public Run(Design design)
    {
        Design = design;
        _model = Timeline.Parse(design.ToYaml());
        _engine = new FleetEngine(_model, Record);
    }

    public Design Design { get; }

    /// <summary>Frames cost most of the time, so a test that needs only the ending does without.</summary>
    public bool KeepsFrames { get; set; }

    public DateTime Now { get; private set; } = Timeline.Start;

    public List<Input> Inputs { get; } = [];

    public List<Change> Changes { get; } = [];

    public List<AlarmChange> Pages { get; } = [];

    public List<CommandChange> Commands { get; } = [];

    /// <summary>One for each time at which something changed, and one every few rounds.</summary>
    public List<Frame> Frames { get; } = [];

    public AssetEngine Asset => _engine.Find(Timeline.Asset);

    public IEnumerable<Alarm> OpenAlarms => _engine.OpenAlarms;

    public void Take(Input input)
    {
        WaitUntil(input.Arrival);
        Inputs.Add(input);
        switch (input)
        {
            case SampleInput { Sample: var sample } when _samples.Add(sample):
                _engine.Take(Now, Timeline.Asset, sample);
                break;
            case EventInput { Event: var report }:
                Take(report);
                break;
            case AcknowledgementInput { Alarm: var alarm }:
                _engine.Execute(
                    Now,
                    new OperatorCommand(OperatorAction.Acknowledge, Timeline.Asset, "x") { Alarm = alarm }
                );
                break;
        }
    }

    /// <summary>Ends the present instant, and ticks whenever something is due before the time.</summary>
    public void WaitUntil(DateTime time)
    {
        for (var ticks = 0; Now < time; ticks++)
        {
            Assert.True(ticks < MostTicksBetweenInputs, "the engine spins");
            EndInstant(isWorthALook: false);
            Now = _engine.NextDue > Now && _engine.NextDue < time ? _engine.NextDue : time;
        }
    }

    /// <param name="isWorthALook">Whether to keep a frame even if the engine has announced no change.</param>
    public void EndInstant(bool isWorthALook)
    {
        _engine.Tick(Now);
        if (KeepsFrames && (isWorthALook || _hasChanged))
        {
            Look();
        }
    }

    /// <summary>Waits for the end, and keeps a last frame.</summary>
    public void End(DateTime time)
    {
        WaitUntil(time);
        _engine.Tick(Now);
        Look();
    }

    private void Look()
    {
        _hasChanged = false;
        Frames.Add(new Frame(Now, _engine.StatusOf(_engine.Find(Timeline.Asset)), [.. OpenAlarms]));
    }

    /// <summary>Carries on with a new engine that knows only what a snapshot holds.</summary>
    public void Restart()
    {
        var assets = _engine.Assets.Select(asset => ThroughJson(asset.State));
        _engine = new FleetEngine(_model, Record, ThroughJson(_engine.State), assets);
    }

    public Frame FrameAt(DateTime time) => Frames.FindLast(frame => frame.Time <= time) ?? Frames[0];

    public IEnumerable<AlarmChange> PagesBetween(DateTime from, DateTime to) =>
        Pages.Where(page => page.Time >= from && page.Time <= to);

    private static T ThroughJson<T>(T memory) =>
        JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(memory, Json.Stored), Json.Stored);

    private void Take(BlockEvent report)
    {
        var ordinal = _events.Count(other => other.Time == report.Time);
        if (_events.Add(report))
        {
            _engine.Take(Now, Timeline.Asset, report, ordinal);
        }
        else if (_engine.MayRecur(Timeline.Asset, report))
        {
            _engine.TakeRepeat(Now, Timeline.Asset, report, ordinal);
        }
    }

    private void Record(Change change)
    {
        Assert.True(Changes.Count < MostChanges, "the engine spins");
        Changes.Add(change);
        _hasChanged |= change is not SystemChange system || system.Service != Frames.LastOrDefault()?.Status.Service;
        if (change is AlarmChange { Pages: true } page)
        {
            Pages.Add(page);
        }
        else if (change is CommandChange command)
        {
            Commands.Add(command);
        }
    }
}
