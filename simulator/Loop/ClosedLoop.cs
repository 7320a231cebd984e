using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Loop;

/// <summary>
/// A simulated fleet flown by a monitor: the fleet obeys every command at once, and an operator acknowledges every
/// page after a while and does nothing else.
/// </summary>
internal sealed class ClosedLoop : IInputSink
{
    private const double AnswerScatter = 0.7;

    private static readonly TimeSpan MedianAnswerTime = TimeSpan.FromMinutes(15);

    private readonly IGround _ground;
    private readonly RandomStream _operator;
    private readonly Queue<GroundCommand> _commands = [];
    private readonly PriorityQueue<Page, DateTime> _unanswered = new();
    private readonly Dictionary<(string Asset, string Channel), DateTime> _lastSamples = [];
    private readonly HashSet<(string Asset, BlockEvent Report)> _events = [];
    private readonly bool _sendsTwice;

    public ClosedLoop(Scenario scenario, IGround ground)
    {
        Fleet = new Simulation(scenario);
        _ground = ground;
        _operator = new RandomStream(scenario.Seed, $"operator/{scenario.Assets[0]}");
        _sendsTwice = scenario.Packets?.Twice > 0;
        ground.Commanded += _commands.Enqueue;
        ground.Paged += page =>
        {
            Pages.Add(page);
            _unanswered.Enqueue(page, page.Time + _operator.Around(MedianAnswerTime, AnswerScatter));
        };
    }

    public Simulation Fleet { get; }

    public List<Page> Pages { get; } = [];

    public void Run(CancellationToken stop = default)
    {
        for (var now = Fleet.Now; now <= Fleet.End; now = NextDue())
        {
            stop.ThrowIfCancellationRequested();
            Fleet.AdvanceTo(now, this);
            while (_unanswered.TryPeek(out var page, out var answerAt) && answerAt <= now)
            {
                _unanswered.Dequeue();
                _ground.Acknowledge(now, page.Asset, page.Alarm);
            }

            _ground.Tick(now);
            while (_commands.TryDequeue(out var command))
            {
                Fleet.Follow(command.Asset, command.Block, command.Unit, command.Id);
            }
        }
    }

    /// <summary>Drops a repeat, as the service does before its engine sees it.</summary>
    void IInputSink.Add(string asset, in Sample sample)
    {
        if (_sendsTwice)
        {
            if (_lastSamples.GetValueOrDefault((asset, sample.Channel)) == sample.Time)
            {
                return;
            }

            _lastSamples[(asset, sample.Channel)] = sample.Time;
        }

        _ground.Take(Fleet.Now, asset, sample);
    }

    void IInputSink.Add(string asset, BlockEvent blockEvent)
    {
        if (_events.Add((asset, blockEvent)))
        {
            _ground.Take(Fleet.Now, asset, blockEvent);
        }
    }

    void IInputSink.Reject(string place, string cause) =>
        throw new InvalidOperationException($"The simulator rejected its own output: {cause}");

    private DateTime NextDue()
    {
        var next = Fleet.NextDue < _ground.NextDue ? Fleet.NextDue : _ground.NextDue;
        return _unanswered.TryPeek(out _, out var answerAt) && answerAt < next ? answerAt : next;
    }
}
