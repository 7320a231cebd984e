using System.Globalization;

namespace Sparewatch.Tests;

/// <summary>Writes the files of a seeded fleet that has everything by which a replay's shards could disagree.</summary>
/// <remarks>
/// Two models exchange reports at different times. Units wear out and teach the others, assets fall silent, and the
/// input has duplicates, rejections, and more unknown channels than the counters list.
/// </remarks>
internal static class MixedFleet
{
    private const int Steps = 240;

    private const string Satellite = """
        version: 1
        name: sat
        assets: ["sat-*"]
        stale_after: 2d
        blocks:
          - id: array
            mtbf: 2y
            reserves: 1
            switch: {mode: command}
            parameters:
              - {channel: amps, nominal: 10, low: {critical: 6}}
              - {channel: temp, nominal: 20, high: {critical: 60}, mode_channel: light, modes: {dark: {nominal: 0}}}
        """;

    private const string Dish = """
        version: 1
        name: dish
        assets: ["dish-*"]
        lead_time: 9d
        stale_after: 2d
        blocks: [{id: array, mtbf: 1y, reserves: 1, parameters: [{channel: amps, nominal: 10, low: {critical: 6}}]}]
        """;

    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <returns>The arguments of its replay.</returns>
    public static string[] Write(Scratch files, int seed, bool isShuffled = false)
    {
        var random = new Random(seed);
        var samples = new List<string>();
        var events = new List<string>();
        var assets = Enumerable.Range(0, 12).Select(number => number < 9 ? $"sat-{number}" : $"dish-{number}");
        foreach (var asset in assets.Append("stranger"))
        {
            AddAsset(asset, random, samples, events);
        }

        var rows = samples.ToArray();
        if (isShuffled)
        {
            random.Shuffle(rows);
        }

        var contacts = Enumerable
            .Range(0, Steps / 4)
            .Select(day => $"sat-3,north,{Start.AddDays(day):O},{Start.AddDays(day).AddHours(1):O}");
        return
        [
            "replay",
            files.Write("samples.csv", string.Join('\n', rows.Prepend("time,asset,channel,value"))),
            files.Write("events.csv", string.Join('\n', events.Prepend("time,asset,block,type,unit"))),
            "--contacts",
            files.Write("contacts.csv", string.Join('\n', contacts.Prepend("asset,station,start,end"))),
            "--model",
            files.Write("sat.yaml", Satellite),
            "--model",
            files.Write("dish.yaml", Dish),
        ];
    }

    private static void AddAsset(string asset, Random random, List<string> samples, List<string> events)
    {
        var life = random.Next(Steps / 3, 2 * Steps);
        var silentFrom = random.Next(Steps);
        var first = Start.AddMinutes(random.Next(2) * random.Next(300));
        for (var step = 0; step < Steps; step++)
        {
            if (step >= silentFrom && step < silentFrom + 20)
            {
                continue;
            }

            var place = $"{first.AddHours(6 * step):O},{asset}";
            var age = step < life + 8 ? step : 0;
            var amps = 10 - (4.0 * age / life) + (0.05 * random.NextDouble());
            var isDark = step % 3 == 0;
            samples.Add(string.Create(CultureInfo.InvariantCulture, $"{place},amps,{amps:0.000}"));
            samples.AddRange(Enumerable.Repeat($"{place},temp,{(isDark ? 0 : 20)}", random.Next(1, 3)));
            samples.Add($"{place},light,{(isDark ? "dark" : "sun")}");
            samples.Add($"{place},extra{random.Next(300)},1");
            if (step == life + 8)
            {
                events.Add($"{place},array,switched,1");
            }

            if (random.Next(20) == 0)
            {
                events.Add($"{place},typo{random.Next(5)},restored,0");
            }
        }
    }
}
