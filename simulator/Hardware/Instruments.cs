using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Turns the state of one asset's hardware into frames of samples.</summary>
internal sealed class Instruments
{
    private const string DefaultWord = "ok";

    private readonly Scenario _scenario;
    private readonly string _asset;
    private readonly Orbit _orbit;
    private readonly MeasuredChannel[] _numericChannels;
    private readonly SimulatedBlock[] _blocksThatNameTheirUnit;
    private readonly (string Channel, string Word)[] _wordChannels;
    private readonly List<Sample> _frame = [];

    public Instruments(Scenario scenario, string asset, SimulatedBlock[] blocks)
    {
        _scenario = scenario;
        _asset = asset;
        _orbit = new Orbit(scenario.Orbit, new RandomStream(scenario.Seed, $"orbit/{asset}"));
        _blocksThatNameTheirUnit = [.. blocks.Where(block => block.Block.ActiveChannel is not null)];

        // A channel that names a mode or a unit may be a parameter too, and is then still sent as a word.
        var selectors = blocks.Select(block => block.Block.ActiveChannel).Append(scenario.Orbit.Channel).ToHashSet();
        var measured = blocks.SelectMany(ChannelsOf).DistinctBy(channel => channel.Name);
        bool IsSentAsNumber(string channel) => !selectors.Contains(channel) && SignalOf(channel).Word is null;
        _numericChannels = [.. measured.Where(channel => IsSentAsNumber(channel.Name))];

        var wordChannels = scenario
            .Model.TextChannels.Except(_numericChannels.Select(channel => channel.Name))
            .Where(channel => !selectors.Contains(channel));
        _wordChannels = [.. wordChannels.Select(channel => (channel, WordOf(channel)))];
    }

    /// <summary>The block whose packet carries each numeric channel.</summary>
    public Dictionary<string, string> Senders() =>
        _numericChannels.ToDictionary(channel => channel.Name, channel => channel.Block.Block.Id);

    /// <param name="interval">The time from one frame to the next.</param>
    /// <returns>The frame, in a list that the next call uses again.</returns>
    public List<Sample> Measure(EventQueue queue, TimeSpan interval)
    {
        var (isSunlit, warmth) = _orbit.At(queue.Elapsed);
        var light = isSunlit ? "sun" : "eclipse";
        _frame.Clear();
        if (_scenario.Orbit.Channel is { } lightChannel)
        {
            _frame.Add(new Sample(lightChannel, queue.Now, Value: 0, light));
        }

        foreach (var (channel, word) in _wordChannels)
        {
            _frame.Add(new Sample(channel, queue.Now, Value: 0, word));
        }

        foreach (var block in _blocksThatNameTheirUnit)
        {
            var name = block.Block.UnitName(block.Active.Unit);
            _frame.Add(new Sample(block.Block.ActiveChannel!, queue.Now, Value: 0, name));
        }

        foreach (var channel in _numericChannels)
        {
            // A silent unit's sensor is still read, so that its noise after a switch does not depend on when that was.
            var trueValue = channel.TrueValue + ModeShift(channel.Parameter, light);
            var reading = channel.Sensor.Read(trueValue, warmth, interval);
            if (channel.IsSent)
            {
                _frame.Add(new Sample(channel.Name, queue.Now, channel.ValueToSend(reading)));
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

    private string WordOf(string channel) => SignalOf(channel).Word ?? DefaultWord;

    private Signal SignalOf(string channel) => _scenario.Channels.GetValueOrDefault(channel) ?? new Signal();

    private IEnumerable<MeasuredChannel> ChannelsOf(SimulatedBlock block)
    {
        foreach (var (index, parameter) in block.Block.Parameters.Index().Where(entry => !entry.Item.IsStatus))
        {
            // The units that have no channel of their own fall into one group, whose key is null.
            foreach (var units in block.Units.GroupBy(unit => block.Block.OwnChannel(unit.Number, parameter)))
            {
                var name = units.Key ?? parameter.Channel;
                int? ownUnit = units.Key is null ? null : units.First().Number;
                var random = new RandomStream(_scenario.Seed, $"sensor/{_asset}/{name}");
                var sensor = new Sensor(SignalOf(parameter.Channel), parameter.Envelope, random);
                yield return new MeasuredChannel(block, index, name, sensor, ownUnit);
            }
        }
    }
}
