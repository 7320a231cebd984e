// The forecaster's processor time and memory, alone: dotnet run -c Release bench/forecasts/speed.cs
#:project ../../src/Core/Core.csproj
#:property AssemblyName=Sparewatch.Bench
#:property PublishAot=false
#:property TieredCompilation=false
#:property ConcurrentGarbageCollection=false

using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;

const int Channels = 2000;
var envelope = new Envelope(0, null, new Limits(0.7, null, 1));
const double PeriodSeconds = 60;
var noise = Normal.Samples(new Random(1), 0, 0.02).Take(1 << 14).ToArray();

Console.WriteLine(
    "| Channels | Samples of each | Sample, ns | Update, µs | Updates of each | Both, ns a sample | Bytes a channel |"
);
foreach (var (name, rise, swing) in new[] { ("steady", 0.0, 0.0), ("swinging", 0.0, 0.3), ("all wearing", 0.9, 0.0) })
{
    var period = swing > 0 ? TimeSpan.FromSeconds(PeriodSeconds) : (TimeSpan?)null;
    var parameter = new Parameter
    {
        Channel = "value",
        Envelope = envelope,
        Period = period,
    };
    var block = new Block { Id = "part", Parameters = [parameter] };
    var model = new AssetModel
    {
        Name = "bench",
        Blocks = [block],
        Structure = new BlockWorks("part"),
    };
    var memory = GC.GetTotalMemory(true);
    var units = Enumerable.Range(0, Channels).Select(_ => new UnitForecaster(model, block, new())).ToArray();
    var random = new Random(2);
    var second = 0;
    foreach (var until in (int[])[100, 1000, 20_000])
    {
        var adding = TimeSpan.Zero;
        var updating = TimeSpan.Zero;
        var updates = 0;
        var from = second;
        for (; second < until; second++)
        {
            var now = DateTime.UnixEpoch.AddSeconds(second);
            var level = (rise * second / 20_000) + (swing * Math.Sin(Math.Tau * second / PeriodSeconds));
            var draw = random.Next(noise.Length - Channels);
            var began = Environment.CpuUsage.TotalTime;
            foreach (var unit in units)
            {
                unit.Add(0, now, level + noise[draw++], envelope, now);
            }

            adding += Environment.CpuUsage.TotalTime - began;
            var due = Array.FindAll(units, unit => unit.NextDue <= now);
            began = Environment.CpuUsage.TotalTime;
            foreach (var unit in due)
            {
                unit.Update(now);
            }

            if (due.Length > 0)
            {
                updating += Environment.CpuUsage.TotalTime - began;
                updates += due.Length;
            }
        }

        var samples = (double)Channels * (until - from);
        var sample = adding.TotalNanoseconds / samples;
        var both = (adding + updating).TotalNanoseconds / samples;
        var update = updating.TotalMicroseconds / updates;
        var bytes = (GC.GetTotalMemory(true) - memory) / Channels;
        Console.WriteLine(
            $"| {name} | {from} to {until} | {sample:0} | {update:0.0} | {updates / Channels} | {both:0} | {bytes} |"
        );
    }

    GC.KeepAlive(units);
}
