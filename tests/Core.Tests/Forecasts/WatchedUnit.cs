using System.Text.Json;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Tests.Forecasts;

/// <summary>Drives a forecaster as the engine does. Times are days since <see cref="Start"/>.</summary>
internal sealed class WatchedUnit(AssetModel model, UnitHistory history = null)
{
    public const double Second = 1.0 / 86400;

    public static readonly DateTime Epoch = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public DateTime Start { get; init; } = Epoch;

    public UnitHistory History { get; } = history ??= new();

    public UnitForecaster Forecaster { get; } = new(model, model.Blocks[0], history);

    public SwitchAdvice Advice => Forecaster.Advice;

    /// <summary>The days on which the switch became due, or ceased to be.</summary>
    public List<double> DueChanges { get; } = [];

    public int Updates { get; private set; }

    public double Now { get; private set; }

    public double Median => Day(Advice.CriticalAt?.P50);

    public string Snapshot => JsonSerializer.Serialize(History, Json.Compact);

    /// <summary>A parameter that is critical at 1 and nominal at 0, unless told otherwise.</summary>
    public static Parameter Limited(double nominal = 0, double critical = 1, double? switchAt = null)
    {
        var limits = new Limits(double.Lerp(nominal, critical, 0.7), switchAt, critical);
        return new()
        {
            Channel = "wear",
            Envelope = new(nominal, critical < nominal ? limits : null, critical > nominal ? limits : null),
        };
    }

    public static AssetModel ModelOf(params Parameter[] parameters) =>
        new()
        {
            Name = "test",
            Horizon = TimeSpan.FromDays(1000),
            Structure = new BlockWorks("part"),
            Blocks = [new Block { Id = "part", Parameters = parameters.Length == 0 ? [Limited()] : parameters }],
        };

    public static List<(double Day, double Value)> Series(
        Func<double, double> path,
        double until,
        double step,
        double noise = 0,
        int seed = 1
    )
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, (int)Math.Round(until / step) + 1)
                .Select(i => (i * step, path(i * step) + Normal.Sample(random, 0, noise))),
        ];
    }

    public static UnitRecord Record(params IEnumerable<(double Day, double Value)>[] parameters) =>
        new(
            "unit",
            0,
            [
                .. parameters
                    .SelectMany(
                        (series, parameter) =>
                            series.Select(sample => new Reading(Epoch + Days(sample.Day), sample.Value, parameter))
                    )
                    .OrderBy(reading => reading.Time),
            ]
        );

    public static AssetModel Taught(AssetModel model, IEnumerable<UnitRecord> units, bool runToFailure = false) =>
        model with
        {
            Learned = Learner.Learn(
                model,
                new Dictionary<string, List<UnitRecord>> { ["part"] = [.. units] },
                runToFailure
            ),
        };

    public double Day(DateTime? time) => (time - Start)?.TotalDays ?? double.PositiveInfinity;

    public DateTime Time(double day) => Start + Days(day);

    public WatchedUnit Feed(IEnumerable<(double Day, double Value)> samples) => Feed(Record(samples));

    public WatchedUnit Feed(UnitRecord record)
    {
        record.Readings.ForEach(reading =>
            Add((reading.Time - Epoch).TotalDays, reading.Value, parameter: reading.Parameter)
        );
        return Finish();
    }

    public void Add(double day, double value, double? arrival = null, int parameter = 0, Envelope envelope = null)
    {
        AdvanceTo(arrival ?? day);
        Forecaster.Add(
            parameter,
            Time(day),
            value,
            envelope ?? model.Blocks[0].Parameters[parameter].Envelope,
            Time(Now)
        );
        Assert.True(Forecaster.NextDue >= Time(Now));
    }

    public void AdvanceTo(double day)
    {
        while (Forecaster.NextDue < Time(day))
        {
            Update(Forecaster.NextDue);
        }

        Now = day;
    }

    public WatchedUnit Finish()
    {
        if (Forecaster.HasNewSamples)
        {
            Update(Time(Now));
        }

        return this;
    }

    private static TimeSpan Days(double days) =>
        TimeSpan.FromMilliseconds((long)Math.Round(days * TimeSpan.MillisecondsPerDay));

    private void Update(DateTime now)
    {
        var due = Advice.Due;
        Forecaster.Update(now);
        Assert.True(Forecaster.NextDue > now);
        Updates++;
        if (Advice.Due != due)
        {
            DueChanges.Add(Day(now));
        }
    }
}
