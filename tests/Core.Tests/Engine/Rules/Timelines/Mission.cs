using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>
/// Flies a random asset beside the engine, round by round. Troubles begin at random, an operator acknowledges some
/// pages, and the asset obeys most commands.
/// </summary>
internal sealed class Mission
{
    private const int Rounds = 240;
    private const int CalmRounds = 8;
    private const int RoundsPerTrouble = 24;
    private const int RoundsPerLook = 4;
    private const int RoundsOfWear = 20;
    private static readonly TimeSpan ClockError = TimeSpan.FromDays(9000);

    private readonly Random _random;
    private readonly IReadOnlyList<Trouble> _troubles;
    private readonly Design _design;
    private readonly Run _run;
    private readonly List<Fault> _faults = [];
    private readonly Dictionary<string, int> _active = [];
    private readonly HashSet<(string Block, int Unit)> _dead = [];
    private readonly PriorityQueue<Action, (DateTime Time, int Order)> _agenda = new();
    private readonly Stockroom _stockroom;
    private Passes _passes;
    private int _planned;
    private int _round;
    private int _pagesSeen;
    private int _commandsSeen;

    /// <param name="troubles">Each entry is equally likely.</param>
    public Mission(Random random, IReadOnlyList<Trouble> troubles, bool sharesSpares = false)
    {
        _random = random;
        _troubles = troubles;
        _design = new Design(random, sharesSpares);
        _stockroom = new Stockroom(_design.StoreCount);
        _run = new Run(_design);
    }

    /// <summary>Whether an operator acknowledges pages.</summary>
    public bool IsAttended { get; init; } = true;

    /// <summary>Whether the asset is heard only in contacts, which are planned, moved and cancelled as it flies.</summary>
    public bool HasContacts { get; init; }

    private DateTime RoundStart => Timeline.Start + (_design.Period * _round);

    public Run Fly(bool keepsFrames)
    {
        _run.KeepsFrames = keepsFrames;
        if (HasContacts)
        {
            _passes = new Passes(_random, _design.Period, Rounds);
            _passes.Events.ForEach(report => Plan(report.Time, () => _run.Take(new EventInput(_run.Now, report))));
        }

        for (_round = 0; _round < Rounds; _round++)
        {
            // Troubles often come together, which is when grouping can go wrong.
            var odds = _round < CalmRounds || _round >= Rounds - CalmRounds ? int.MaxValue : RoundsPerTrouble;
            for (var begins = _random.OneIn(odds); begins; begins = _random.OneIn(3))
            {
                var trouble = _random.OneOf(_troubles);
                Begin(trouble, _random.OneOf(_design.Blocks));
            }

            React();
            PlayRound();
        }

        return _run;
    }

    private void PlayRound()
    {
        var sags = FaultsNow().Where(fault => fault.Trouble == Trouble.Sag && fault.Unit == ActiveOf(fault.Block));
        var dragged = sags.SelectMany(sag => _design.Downstream(sag.Block)).ToHashSet();
        foreach (var block in _design.Blocks)
        {
            Plan(RoundStart + block.Phase, () => SendPacket(block, dragged.Contains(block)));
        }

        var end = RoundStart + _design.Period - TimeSpan.FromMilliseconds(1);
        while (_agenda.TryPeek(out _, out var next) && next.Time <= end)
        {
            _run.WaitUntil(next.Time);
            _agenda.Dequeue()();
        }

        _run.WaitUntil(end);
        _run.EndInstant(isWorthALook: (_round + 1) % RoundsPerLook == 0);
    }

    private void React()
    {
        for (; _pagesSeen < _run.Pages.Count; _pagesSeen++)
        {
            var alarm = _run.Pages[_pagesSeen].Alarm.Id;
            if (IsAttended && _random.OneIn(2))
            {
                Plan(Within(rounds: _random.OneOf(1, 10)), () => _run.Take(new AcknowledgementInput(_run.Now, alarm)));
            }
        }

        for (; _commandsSeen < _run.Commands.Count; _commandsSeen++)
        {
            var command = _run.Commands[_commandsSeen].Command;
            if (_random.OneIn(2))
            {
                Plan(Within(rounds: _random.OneOf(1, 10)), () => Switch(_design.Block(command.Block), command.Unit));
            }
        }
    }

    private void Begin(Trouble trouble, BlockDesign block)
    {
        var fitted = _stockroom.UnitsOf(block);
        var unit = _random.OneIn(4) ? _random.Next(fitted) : ActiveOf(block);
        var anyUnit = _random.Next(fitted);
        switch (trouble)
        {
            case Trouble.PassingFailure or Trouble.PermanentFailure:
                PlanFailure(
                    Within(rounds: 1),
                    block,
                    _random.OneOf(unit, anyUnit),
                    trouble == Trouble.PermanentFailure
                );
                break;
            case Trouble.FailureBatch:
                var first = Within(rounds: 1);
                foreach (var member in _design.Blocks.Where(other => other == block || _random.OneIn(2)))
                {
                    PlanFailure(first.AddSeconds(_random.Next(20)), member, ActiveOf(member), _random.OneIn(3));
                }

                break;
            case Trouble.Switch when block.Spares > 0 && _random.OneIn(2):
                Plan(Within(rounds: 1), () => Switch(block, _stockroom.UnitsOf(block)));
                break;
            case Trouble.Replacement when block.Spares > 0 && _random.OneIn(2):
                Plan(Within(rounds: 1), Restock);
                break;
            case Trouble.Switch:
                Plan(Within(rounds: 1), () => Switch(block, anyUnit));
                break;
            case Trouble.Replacement:
                Plan(Within(rounds: 1), () => Replace(block, anyUnit));
                break;
            case Trouble.Wear when _random.OneIn(2):
                for (var twin = 0; twin < block.Units; twin++)
                {
                    BeginFault(trouble, block, twin);
                }

                break;
            default:
                BeginFault(trouble, block, unit);
                break;
        }
    }

    private void BeginFault(Trouble trouble, BlockDesign block, int unit)
    {
        var rounds = trouble == Trouble.Wear ? Rounds : _random.OneOf(1, 2, 6, 12, 25, 40, 80, Rounds);
        var floor = _random.OneOf(Level.Dangerous + 1, Level.Dangerous - 0.5, Level.Switch - 0.5, Level.Faulty);
        var fault = new Fault(trouble, block, unit, _random.OneOf(block.Parameters), _round, _round + rounds, floor);
        _faults.Add(fault);

        // Now and then a sag harms a load, which stays bad when the supply is back.
        if (trouble == Trouble.Sag && _design.Downstream(block) is [_, ..] loads && _random.OneIn(3))
        {
            var load = _random.OneOf(loads);
            _faults.Add(new Fault(Trouble.OwnFault, load, ActiveOf(load), load.Parameters[0], _round, Rounds, floor));
        }
    }

    private void PlanFailure(DateTime time, BlockDesign block, int unit, bool permanent)
    {
        Plan(time, () => Report(block, EventType.Failure, unit, permanent));
        if (!permanent)
        {
            var end = time + (_design.Period * _random.OneOf(0.01, 1, 4, 20, 100));
            Plan(end, () => Report(block, EventType.Restored, unit));
        }
    }

    private void Switch(BlockDesign block, int unit)
    {
        if (unit == ActiveOf(block) || !_stockroom.TryFit(block, unit))
        {
            return;
        }

        _active[block.Id] = unit;
        if (block.HasActiveChannel)
        {
            Send(block.ActiveChannel, _run.Now, unit);
            return;
        }

        Report(block, EventType.Switched, unit);
    }

    private void Restock()
    {
        if (_stockroom.TryRestock())
        {
            _run.Take(new EventInput(_run.Now, new BlockEvent(_run.Now, Design.Store, EventType.Replaced)));
        }
    }

    private void Replace(BlockDesign block, int unit)
    {
        _dead.Remove((block.Id, unit));
        _faults.RemoveAll(fault => fault.Block == block && fault.Unit == unit);
        Report(block, EventType.Replaced, unit);
    }

    private void Report(BlockDesign block, EventType type, int unit, bool permanent = false)
    {
        if (type == EventType.Restored && _dead.Contains((block.Id, unit)))
        {
            return;
        }

        if (permanent)
        {
            _dead.Add((block.Id, unit));
        }

        var mayBeLeftOut = (type is EventType.Failure or EventType.Restored) && unit == ActiveOf(block);
        var report = new BlockEvent(_run.Now, block.Id, type)
        {
            Unit = mayBeLeftOut && _random.OneIn(2) ? null : unit,
            Permanent = permanent,
        };
        _run.Take(new EventInput(_run.Now, report));
    }

    private void SendPacket(BlockDesign block, bool isDragged)
    {
        var faults = FaultsNow().Where(fault => fault.Block == block).ToList();
        if (faults.Exists(fault => fault.Trouble == Trouble.Silence) || _passes?.IsHeard(_round) == false)
        {
            return;
        }

        var time = faults.Exists(fault => fault.Trouble == Trouble.ClockFallback) ? _run.Now - ClockError : _run.Now;
        if (block.HasActiveChannel)
        {
            Send(block.ActiveChannel, time, ActiveOf(block));
        }

        foreach (var parameter in block.Parameters)
        {
            SendParameter(block, parameter, time, faults.FindAll(fault => fault.Parameter == parameter), isDragged);
        }
    }

    private void SendParameter(
        BlockDesign block,
        ParameterDesign parameter,
        DateTime time,
        List<Fault> faults,
        bool isDragged
    )
    {
        var isModeSent = parameter.HasModes && !faults.Exists(fault => fault.Trouble == Trouble.ModeSilence);
        var isOff = isModeSent && faults.Exists(fault => fault.Trouble == Trouble.ModeOff);
        if (isModeSent)
        {
            Send(parameter.ModeChannel, time, isOff ? 0 : 1);
        }

        foreach (var unit in block.HasOwnChannels ? Enumerable.Range(0, block.Units) : [ActiveOf(block)])
        {
            var isPowered = !isOff && (block.IsHot || unit == ActiveOf(block));
            var levels = faults.Where(fault => fault.Unit == unit).Select(LevelUnder);
            var level = levels.Append(isDragged ? Level.Faulty : Level.Nominal).Min();
            var noise = Level.Noise * ((2 * _random.NextDouble()) - 1);
            Send(block.ChannelOf(parameter, unit), time, isPowered ? Math.Round(level + noise, 3) : 0);
        }
    }

    private double LevelUnder(Fault fault)
    {
        var age = _round - fault.From;
        return fault.Trouble switch
        {
            Trouble.OwnFault or Trouble.Sag => Level.Faulty,
            Trouble.Excursions when age % 3 < 2 => Level.Faulty,
            Trouble.Wear => double.Lerp(Level.Nominal, fault.Floor, Math.Min(1, (double)age / RoundsOfWear)),
            Trouble.SensorFault when fault.Parameter.HasValid => Level.SensorFault,
            _ => Level.Nominal,
        };
    }

    private void Send(string channel, DateTime time, double value) =>
        _run.Take(new SampleInput(_run.Now, new Sample(channel, time, value)));

    private int ActiveOf(BlockDesign block) => _active.GetValueOrDefault(block.Id);

    private IEnumerable<Fault> FaultsNow() => _faults.Where(fault => _round < fault.To);

    /// <summary>
    /// Packets come on whole seconds, and nothing else does, so that what came first is always plain.
    /// </summary>
    private DateTime Within(int rounds) =>
        RoundStart
            .AddSeconds(_random.Next((int)_design.Period.TotalSeconds * rounds))
            .AddMilliseconds(_random.Next(1, 99) * 10 + 5);

    private void Plan(DateTime time, Action action) => _agenda.Enqueue(action, (time, _planned++));

    /// <param name="Floor">The level at which wear stops.</param>
    private sealed record Fault(
        Trouble Trouble,
        BlockDesign Block,
        int Unit,
        ParameterDesign Parameter,
        int From,
        int To,
        double Floor
    );
}
