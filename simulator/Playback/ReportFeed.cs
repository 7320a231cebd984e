using Sparewatch.Core.Inputs;

namespace Sparewatch.Simulator.Playback;

/// <summary>What one asset sends at one time: an event, or else a frame of samples.</summary>
internal sealed record Report(string Asset, DateTime Time, List<Sample> Samples, BlockEvent? Event = null)
{
    public void SendTo(IInputSink sink)
    {
        Samples.ForEach(sample => sink.Add(Asset, sample));
        if (Event is not null)
        {
            sink.Add(Asset, Event);
        }
    }
}

/// <summary>Gathers a simulation's output into reports, in the order sent.</summary>
internal sealed class ReportFeed : IInputSink
{
    private readonly HashSet<string> _channelsInLastReport = [];
    private List<Report> _gathered = [];
    private int _size;

    public long Samples { get; private set; }

    public long Events { get; private set; }

    /// <summary>Runs the simulation up to the time, or less far once a few thousand samples have gathered.</summary>
    public List<Report> Take(Simulation simulation, DateTime until)
    {
        _gathered = [];
        _size = 0;
        do
        {
            simulation.AdvanceTo(simulation.NextDue < until ? simulation.NextDue : until, this);
        } while (_size < 5000 && simulation.Now < until);

        return _gathered;
    }

    void IInputSink.Add(string asset, in Sample sample)
    {
        // A sample that is sent twice begins a report of its own, as a frame holds each channel once.
        if (
            _gathered is not [.., { Event: null } last]
            || last.Asset != asset
            || last.Time != sample.Time
            || _channelsInLastReport.Contains(sample.Channel)
        )
        {
            _gathered.Add(last = new Report(asset, sample.Time, []));
            _channelsInLastReport.Clear();
        }

        _channelsInLastReport.Add(sample.Channel);
        last.Samples.Add(sample);
        Samples++;
        _size++;
    }

    void IInputSink.Add(string asset, BlockEvent blockEvent)
    {
        _gathered.Add(new Report(asset, blockEvent.Time, [], blockEvent));
        Events++;
        _size++;
    }

    void IInputSink.Reject(string place, string cause) =>
        throw new InvalidOperationException($"The simulator rejected its own output: {cause}");
}
