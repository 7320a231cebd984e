using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Status;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Forecasts.Fleet;

/// <summary>Pumps whose wear a test writes as a function of the day, played as files or live.</summary>
internal sealed class WearingFleet(AssetModel model = null)
{
    /// <summary>The current is 2 plus the wear, and the supply's voltage is 28 less 4 times its wear.</summary>
    public const string Plant = """
        lead_time: 10d
        horizon: 200d
        blocks:
          - id: supply
            feeds: [pump]
            parameters: [{channel: volts, nominal: 28, low: {critical: 24}}]
          - id: pump
            reserves: 1
            parameters: [{channel: amps, unit: A, nominal: 2, valid: {min: 0, max: 50}, high: {critical: 3}}]
        """;

    private const int SamplesPerDay = 6;

    private readonly List<(DateTime Time, Action<IInputSink> Send)> _inputs = [];
    private readonly Random _random = new(14);

    public FleetEngine Engine { get; } = new(model ?? Timeline.Parse(Plant), _ => { });

    public ForecastRecord Record => Engine.Status().ForecastRecords.Single(record => record.Block == "pump");

    public List<ReportedPath> Paths =>
        [
            .. Engine
                .State.UnitReports.Where(report => report.Identity.Block == "pump")
                .SelectMany(report => report.Paths),
        ];

    public static DateTime Day(double day) => Timeline.Start.AddDays(day);

    /// <summary>Wear that speeds up, and reaches the limit at an age of 60 days.</summary>
    public static double Usual(double age) => (Math.Exp(age / 30) - 1) / (Math.Exp(2) - 1);

    public BlockStatus Pump(string asset) => Engine.StatusOf(Engine.Find(asset)).Blocks[1];

    /// <param name="wear">By the days since <paramref name="from"/>.</param>
    public WearingFleet Run(
        string asset,
        double from,
        double days,
        Func<double, double> wear,
        Func<double, double> supplyWear = null,
        double noise = 0.01
    )
    {
        for (var step = 0; step < days * SamplesPerDay; step++)
        {
            var age = (double)step / SamplesPerDay;
            var time = Day(from + age);
            var volts = new Sample("volts", time, 28 - (4 * (supplyWear?.Invoke(age) ?? 0)));
            var amps = new Sample("amps", time, 2 + wear(age) + (noise * ((2 * _random.NextDouble()) - 1)));
            _inputs.Add((time, sink => sink.Add(asset, volts)));
            _inputs.Add((time, sink => sink.Add(asset, amps)));
        }

        return this;
    }

    public WearingFleet Report(string asset, double day, EventType type, int? unit = null, double? arrives = null)
    {
        var report = new BlockEvent(Day(day), "pump", type) { Unit = unit, Permanent = type == EventType.Failure };
        _inputs.Add((Day(arrives ?? day), sink => sink.Add(asset, report)));
        return this;
    }

    public WearingFleet PlayAsFiles()
    {
        new FileReplay(Engine, DateTime.MaxValue).Play(sink => TakeInputs().ForEach(input => input.Send(sink)));
        return this;
    }

    /// <summary>Plays the input that has been written so far, and then waits for so many days.</summary>
    public WearingFleet PlayLive(double waitDays = 0.2)
    {
        var sink = new LiveSink(Engine);
        foreach (var (time, send) in TakeInputs())
        {
            sink.Now = time;
            send(sink);
            Tick(time);
        }

        Tick(Engine.State.Clock.AddDays(waitDays));
        return this;
    }

    private void Tick(DateTime time)
    {
        Engine.ExchangeIfDue(time);
        Engine.Tick(time);
    }

    private List<(DateTime Time, Action<IInputSink> Send)> TakeInputs()
    {
        var ordered = _inputs.OrderBy(input => input.Time).ToList();
        _inputs.Clear();
        return ordered;
    }

    private sealed class LiveSink(FleetEngine engine) : IInputSink
    {
        public DateTime Now { get; set; }

        public void Add(string asset, in Sample sample) => engine.Take(Now, asset, sample);

        public void Add(string asset, BlockEvent blockEvent) => engine.Take(Now, asset, blockEvent);

        public void Reject(string place, string cause) => Assert.Fail(cause);
    }
}
