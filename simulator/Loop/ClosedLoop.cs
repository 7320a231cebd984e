using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Loop;

/// <summary>Runs a simulated fleet against a monitor, whose commands act on the fleet.</summary>
/// <remarks>
/// The fleet carries out every command at once. An operator acknowledges every page after a log-normal delay, and does
/// nothing else.
/// </remarks>
internal sealed class ClosedLoop : IInputSink
{
    /// <summary>The standard deviation of the logarithm of the operator's delay. It is chosen, not measured.</summary>
    private const double AnswerScatter = 0.7;

    /// <summary>The median delay. It is chosen, not measured.</summary>
    private static readonly TimeSpan MedianAnswerTime = TimeSpan.FromMinutes(15);

    private readonly IGround _ground;
    private readonly RandomStream _operatorRandom;
    private readonly Queue<GroundCommand> _commands = [];
    private readonly PriorityQueue<Page, DateTime> _unanswered = new();
    private readonly Dictionary<(string Asset, string Channel), DateTime> _lastSampleTimes = [];
    private readonly HashSet<(string Asset, BlockEvent Report)> _seenEvents = [];
    private readonly bool _sendsTwice;

    public ClosedLoop(Scenario scenario, IGround ground)
    {
        Fleet = new Simulation(scenario);
        _ground = ground;
        _operatorRandom = new RandomStream(scenario.Seed, $"operator/{scenario.Assets[0]}");
        _sendsTwice = scenario.Packets?.Twice > 0;
        ground.Commanded += _commands.Enqueue;
        ground.Paged += PlanAnswer;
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
                Fleet.SwitchIfPossible(command.Asset, command.Block, command.Unit, command.Id);
            }
        }
    }

    /// <summary>Drops a duplicate, as the service does before its engine sees it.</summary>
    void IInputSink.Add(string asset, in Sample sample)
    {
        if (_sendsTwice)
        {
            if (_lastSampleTimes.GetValueOrDefault((asset, sample.Channel)) == sample.Time)
            {
                return;
            }

            _lastSampleTimes[(asset, sample.Channel)] = sample.Time;
        }

        _ground.Take(Fleet.Now, asset, sample);
    }

    void IInputSink.Add(string asset, BlockEvent blockEvent)
    {
        if (_seenEvents.Add((asset, blockEvent)))
        {
            _ground.Take(Fleet.Now, asset, blockEvent);
        }
    }

    void IInputSink.Reject(string place, string cause) =>
        throw new InvalidOperationException($"The simulator rejected its own output: {cause}");

    private void PlanAnswer(Page page)
    {
        Pages.Add(page);
        var delay = _operatorRandom.Around(MedianAnswerTime, AnswerScatter);
        _unanswered.Enqueue(page, page.Time + delay);
    }

    private DateTime NextDue()
    {
        var nextAnswer = _unanswered.TryPeek(out _, out var answerAt) ? answerAt : DateTime.MaxValue;
        return Times.Earlier(nextAnswer, Times.Earlier(Fleet.NextDue, _ground.NextDue));
    }
}
