using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Simulator.Playback;

/// <summary>What one asset sends at one time: an event, or else a frame of samples.</summary>
internal sealed record Report(string Asset, DateTime Time, List<Sample> Samples, BlockEvent? Event = null)
{
    public void SendTo(IInputSink sink)
    {
        foreach (var sample in Samples)
        {
            sink.Add(Asset, sample);
        }

        if (Event is not null)
        {
            sink.Add(Asset, Event);
        }
    }
}

/// <summary>Gathers a simulation's output into reports, in the order sent.</summary>
internal sealed class ReportFeed : IInputSink
{
    /// <summary>A call stops once it has this many samples and events, which bounds its memory.</summary>
    private const int MaxGatheredInputs = 5000;

    private readonly HashSet<string> _channelsInLastReport = [];
    private List<Report> _gathered = [];
    private int _gatheredInputs;

    public long Samples { get; private set; }

    public long Events { get; private set; }

    /// <summary>Runs the simulation up to the time, or less far once a few thousand samples have gathered.</summary>
    public List<Report> Take(Simulation simulation, DateTime until)
    {
        _gathered = [];
        _gatheredInputs = 0;
        do
        {
            simulation.AdvanceTo(Times.Earlier(simulation.NextDue, until), this);
        } while (_gatheredInputs < MaxGatheredInputs && simulation.Now < until);

        return _gathered;
    }

    void IInputSink.Add(string asset, in Sample sample)
    {
        if (!FitsLastReport(asset, sample))
        {
            _gathered.Add(new Report(asset, sample.Time, []));
            _channelsInLastReport.Clear();
        }

        _channelsInLastReport.Add(sample.Channel);
        _gathered[^1].Samples.Add(sample);
        Samples++;
        _gatheredInputs++;
    }

    void IInputSink.Add(string asset, BlockEvent blockEvent)
    {
        _gathered.Add(new Report(asset, blockEvent.Time, [], blockEvent));
        Events++;
        _gatheredInputs++;
    }

    void IInputSink.Reject(string place, string cause) =>
        throw new InvalidOperationException($"The simulator rejected its own output: {cause}");

    /// <summary>A frame holds each channel once, so a sample that is sent twice begins a report of its own.</summary>
    private bool FitsLastReport(string asset, in Sample sample) =>
        _gathered is [.., { Event: null } last]
        && last.Asset == asset
        && last.Time == sample.Time
        && !_channelsInLastReport.Contains(sample.Channel);
}
