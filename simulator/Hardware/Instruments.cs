using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Hardware;

/// <summary>The sensors of one asset, which turn the state of its hardware into frames of samples.</summary>
internal sealed class Instruments
{
    /// <summary>Where a sagging or broken unit reads, from 0 at nominal to 1 at the critical limit.</summary>
    private const double FaultDepth = 1.4;

    private const string UsualWord = "ok";

    private readonly Scenario _scenario;
    private readonly string _asset;
    private readonly Orbit _orbit;
    private readonly Gauge[] _gauges;
    private readonly SimulatedBlock[] _blocksThatNameTheirUnit;
    private readonly (string Channel, string Word)[] _words;
    private readonly List<Sample> _frame = [];

    public Instruments(Scenario scenario, string asset, SimulatedBlock[] blocks)
    {
        _scenario = scenario;
        _asset = asset;
        _orbit = new Orbit(scenario.Orbit, new RandomStream(scenario.Seed, $"orbit/{asset}"));
        _blocksThatNameTheirUnit = [.. blocks.Where(block => block.Block.ActiveChannel is not null)];

        // A channel that names a mode or a unit may be a parameter too, and is then still sent as a word.
        var selectors = blocks.Select(block => block.Block.ActiveChannel).Append(scenario.Orbit.Channel).ToHashSet();
        var gauges = blocks.SelectMany(GaugesOf).DistinctBy(gauge => gauge.Channel);
        _gauges =
        [
            .. gauges.Where(gauge => !selectors.Contains(gauge.Channel) && SignalOf(gauge.Channel).Word is null),
        ];
        var words = scenario.Model.TextChannels.Except(_gauges.Select(gauge => gauge.Channel));
        _words =
        [
            .. words.Where(channel => !selectors.Contains(channel)).Select(channel => (channel, WordOf(channel))),
        ];
    }

    /// <summary>The block whose packet carries each numeric channel.</summary>
    public Dictionary<string, string> Senders() =>
        _gauges.ToDictionary(gauge => gauge.Channel, gauge => gauge.Block.Block.Id);

    /// <returns>The frame, in a list that the next call uses again.</returns>
    /// <param name="interval">The time from one frame to the next.</param>
    public List<Sample> Measure(EventQueue agenda, TimeSpan interval)
    {
        var (sunlit, warmth) = _orbit.At(agenda.Elapsed);
        var light = sunlit ? "sun" : "eclipse";
        _frame.Clear();
        if (_scenario.Orbit.Channel is { } lightChannel)
        {
            _frame.Add(new Sample(lightChannel, agenda.Now, 0, light));
        }

        foreach (var (channel, word) in _words)
        {
            _frame.Add(new Sample(channel, agenda.Now, 0, word));
        }

        foreach (var block in _blocksThatNameTheirUnit)
        {
            var name = block.Block.UnitName(block.Active.Unit);
            _frame.Add(new Sample(block.Block.ActiveChannel!, agenda.Now, 0, name));
        }

        foreach (var gauge in _gauges)
        {
            // A silent unit's sensor is still read, so that its noise after a switch does not depend on when that was.
            var value = gauge.Sensor.Read(gauge.TrueValue + ModeShift(gauge.Parameter, light), warmth, interval);
            if (gauge.IsSent)
            {
                _frame.Add(new Sample(gauge.Channel, agenda.Now, gauge.Shows(value)));
            }
        }

        return _frame;
    }

    /// <summary>In a mode with a nominal value of its own, the reading moves with it.</summary>
    private double ModeShift(Parameter parameter, string light)
    {
        if (parameter.ModeChannel is not { } channel)
        {
            return 0;
        }

        var word = channel == _scenario.Orbit.Channel ? light : WordOf(channel);
        return parameter.Modes.TryGetValue(word, out var mode) ? mode.Nominal - parameter.Envelope.Nominal : 0;
    }

    private string WordOf(string channel) => SignalOf(channel).Word ?? UsualWord;

    private Signal SignalOf(string channel) => _scenario.Channels.GetValueOrDefault(channel) ?? new Signal();

    private IEnumerable<Gauge> GaugesOf(SimulatedBlock block)
    {
        foreach (var (index, parameter) in block.Block.Parameters.Index().Where(entry => !entry.Item.IsStatus))
        {
            foreach (var units in block.Units.GroupBy(unit => block.Block.OwnChannel(unit.Number, parameter)))
            {
                var channel = units.Key ?? parameter.Channel;
                var dice = new RandomStream(_scenario.Seed, $"sensor/{_asset}/{channel}");
                var sensor = new Sensor(SignalOf(parameter.Channel), parameter.Envelope, dice);
                yield return new Gauge(block, index, channel, sensor, units.Key is null ? null : units.First().Number);
            }
        }
    }

    /// <param name="OwnUnit">Null for the parameter's own channel, which carries whichever unit is active.</param>
    private sealed record Gauge(SimulatedBlock Block, int Index, string Channel, Sensor Sensor, int? OwnUnit)
    {
        public Parameter Parameter { get; } = Block.Block.Parameters[Index];

        public bool IsSent =>
            !Unit.IsDead && (OwnUnit is not null || Block.Block.OwnChannel(Unit.Number, Parameter) is null);

        public double TrueValue
        {
            get
            {
                var envelope = Parameter.Envelope;
                var isFaulty = Index == Block.FaultParameter && (Unit.IsBroken || Block.Sags.Count > 0);

                if (isFaulty && (envelope.Low ?? envelope.High) is { } limits)
                {
                    return double.Lerp(envelope.Nominal, limits.Critical, FaultDepth);
                }

                return Unit.TrueValue(Index);
            }
        }

        private SimulatedUnit Unit => Block.Units[OwnUnit ?? Block.Active.Unit];

        /// <summary>What is sent in the end: zero from a unit that is off, and a code from a faulty sensor.</summary>
        public double Shows(double reading)
        {
            foreach (var fault in Block.SensorFaults)
            {
                if (fault.Parameter == Index)
                {
                    return fault.Reads;
                }
            }

            return Unit.IsPowered ? reading : 0;
        }
    }
}
