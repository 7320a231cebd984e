using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Simulator;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Tests.Simulations;

/// <summary>One small satellite under the faults of a test, with all that it has sent.</summary>
internal sealed class Flight(string faults, string interval = "1h") : IInputSink
{
    private const string Model = """
        version: 1
        name: sat
        blocks:
          - id: bus
            reserves: 1
            feeds: [radio, cable]
            parameters: [{channel: volts, nominal: 28, low: {critical: 24}}]
          - {id: cable, feeds: [receiver]}
          - id: radio
            reserves: 2
            parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]
          - id: receiver
            standby: hot
            units: [{name: A, channels: {noise: a.noise}}, {name: B, channels: {noise: b.noise}}]
            active: side
            parameters: [{channel: noise, nominal: 10, high: {critical: 20}}]
        """;

    private readonly List<BlockEvent> _events = [];

    public Simulation Fleet { get; } =
        new(
            ScenarioReader.Parse($"version: 1\nmodel: m\nduration: 30d\ninterval: {interval}\n{faults}", _ =>
                ModelReader.Parse(Model)
            )
        );

    public AssetTruth Truth => Fleet.TruthOf("sat");

    public List<(DateTime At, Sample Sample)> Arrivals { get; } = [];

    public DateTime Day(double day) => Fleet.Scenario.Start.AddDays(day);

    public Flight Until(double day)
    {
        Fleet.AdvanceTo(Day(day), this);
        return this;
    }

    public IEnumerable<BlockEvent> Events(EventType type) => _events.Where(report => report.Type == type);

    public IEnumerable<Sample> Samples(string channel) =>
        Arrivals.Select(arrival => arrival.Sample).Where(sample => sample.Channel == channel);

    public double Value(string channel, double day) => Samples(channel).Single(sample => sample.Time == Day(day)).Value;

    public void Add(string asset, in Sample sample) => Arrivals.Add((Fleet.Now, sample));

    public void Add(string asset, BlockEvent blockEvent) => _events.Add(blockEvent);

    public void Reject(string place, string cause) => Assert.Fail(cause);
}
