// How quickly the console answers in Chromium, which must be on PATH: dotnet run -c Release bench/console/speed.cs
#:project ../../src/Monitor/Monitor.csproj
#:package Microsoft.Playwright
#:property AssemblyName=Sparewatch.Bench
#:property PublishAot=false

using System.Diagnostics;
using System.Net;
using Microsoft.Playwright;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Scenarios;

const int Tries = 15;

var model = ScenarioFile.Demo().Model;
using var playwright = await Playwright.CreateAsync();
await using var browser = await playwright.Chromium.LaunchAsync(
    new()
    {
        ExecutablePath = Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium"))
            .First(File.Exists),
        Args = ["--disable-gpu", "--disable-background-networking"],
    }
);

foreach (var assets in new[] { 20, 500 })
{
    await WithServiceAsync(
        async (service, page) =>
        {
            for (var hours = 200; hours >= 0; hours--)
            {
                var time = DateTime.UtcNow.AddHours(-hours);
                await FeedAsync(service, writer =>
                {
                    foreach (
                        var (asset, parameter) in Enumerable
                            .Range(1, assets)
                            .SelectMany(asset => model.Parameters.Select(parameter => (asset, parameter)))
                    )
                    {
                        writer.Add(
                            $"sat-{asset}",
                            new Sample(
                                parameter.Channel,
                                time,
                                parameter.Envelope.Nominal * (1 + (0.001 * Math.Sin(hours + asset)))
                            )
                        );
                    }
                });
            }

            var opening = await MedianAsync(async _ =>
            {
                await page.GotoAsync("/");
                await ShowsAsync(page, "[aria-label=Assets]", "sat-20");
            });
            var alarm = await MedianAsync(async attempt =>
            {
                await FeedAsync(service, writer =>
                    writer.Add($"sat-{attempt + 1}", new BlockEvent(DateTime.UtcNow, "computer"))
                );
                await ShowsAsync(page, ".tile", $"{attempt + 1} critical");
            });
            var search = await MedianAsync(async attempt =>
            {
                await page.GetByLabel("Find an asset").FillAsync(attempt % 2 == 0 ? "none" : "sat-");
                await ShowsAsync(page, "[aria-label=Assets]", attempt % 2 == 0 ? "No asset" : "sat-1");
            });
            Console.WriteLine(
                $"{assets} assets: opens in {opening:0} ms, shows a failure after {alarm:0} ms, answers a key in {search:0} ms"
            );
        }
    );
}

foreach (var samples in new[] { 10_000, 1_000_000 })
{
    await WithServiceAsync(
        async (service, page) =>
        {
            var start = DateTime.UtcNow.AddSeconds(-samples);
            foreach (var seconds in Enumerable.Range(0, samples).Chunk(10_000))
            {
                await FeedAsync(service, writer =>
                    Array.ForEach(seconds, second =>
                        writer.Add(
                            "sat",
                            new Sample(
                                "bus.voltage",
                                start.AddSeconds(second),
                                5 + Math.Round(0.02 * Math.Sin(second), 3)
                            )
                        )
                    )
                );
            }

            var opening = await MedianAsync(async _ =>
            {
                await page.GotoAsync("/assets/sat/blocks/power-bus");
                await ShowsAsync(page, "figcaption", DisplayText.Count(samples, "sample"));
            });
            Console.WriteLine($"{samples:N0} samples: the block's page opens with its chart in {opening:0} ms");
        }
    );
}

async Task WithServiceAsync(Func<LiveService, IPage, Task> measure)
{
    var folder = Directory.CreateTempSubdirectory("sparewatch-bench-");
    var settings = new ServiceSettings
    {
        Model = model,
        Folder = folder.FullName,
        Listen = new("http://127.0.0.1:0"),
        Embedded = new() { Endpoint = new(IPAddress.Loopback, 0) },
    };
    await using (var host = await MonitorHost.StartAsync(settings, TextWriter.Null))
    await using (var profile = await browser.NewContextAsync(new() { BaseURL = host.Address.ToString() }))
    {
        await measure(host.Service, await profile.NewPageAsync());
    }

    folder.Delete(recursive: true);
}

static async Task FeedAsync(LiveService service, Action<JournalWriter> input) =>
    await await service.FirstShard.WriteLoop.QueueAsync(input);

static Task ShowsAsync(IPage page, string selector, string text) =>
    page.EvaluateAsync(
        "async ([selector, text]) => { while (!document.querySelector(selector)?.textContent.includes(text)) await new Promise(requestAnimationFrame); }",
        new[] { selector, text }
    );

static async Task<double> MedianAsync(Func<int, Task> attempt)
{
    var times = new List<double>();
    for (var number = 0; number < Tries; number++)
    {
        // Uneven pauses, so that the attempts fall at different points of the console's beat.
        await Task.Delay(300 + (number * 370 % 700));
        var began = Stopwatch.GetTimestamp();
        await attempt(number);
        times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
    }

    return times.Order().ElementAt(Tries / 2);
}
