using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>Real satellites' telemetry, with its gaps, bursts and corrupt frames, under the model that <c>init</c> drafts for it.</summary>
public sealed class PublicExportTests(Chromium chromium)
{
    [Theory]
    [InlineData("cubebel2-voltages")]
    [InlineData("grbalpha-battery-voltage")]
    public async Task A_real_export_can_be_read_on_each_screen(string name)
    {
        var file = Repository.PublicData($"exports/{name}.csv");
        var model = ModelReader.Parse((await CommandResult.RunAsync("init", file)).Out);
        var read = new Samples();
        InputFiles.ReadInTimeOrder([file], model, new ReadOptions(), read, null, default);
        var byTime = read.ToLookup(sample => sample.Time);
        await using var station = await Station.StartAsync(model, start: read[0].Time);
        await station.FeedAsync(byTime.Select(group => group.Key), (writer, time) =>
            byTime[time].ToList().ForEach(sample => writer.Add("sat", sample))
        );
        await using var tab = await chromium.OpenAsync(station.Address);
        await tab.InspectAsync($"{name}-fleet");

        await tab.FollowAsync("sat", "Fleet / sat");
        await Expect(tab.Page.Locator(".chart")).ToBeVisibleAsync();
        await tab.InspectAsync($"{name}-asset");

        var block = model.Blocks[^1];
        await tab.FollowAsync(block.Id, $"sat / {block.Id}");
        await tab.Button("All").ClickAsync();
        var samples = read.Where(sample => sample.Channel == block.Parameters[0].Channel)
            .DistinctBy(sample => (sample.Time, sample.Value))
            .Count();
        await Expect(tab.Panel("Parameters")).ToContainTextAsync(DisplayText.Count(samples, "sample"));
        await tab.InspectAsync($"{name}-block");

        await tab.FollowAsync("Alarms");
        await Expect(tab.Panel("History")).Not.ToContainTextAsync("Reading…");
        await tab.InspectAsync($"{name}-alarms");
    }

    private sealed class Samples : List<Sample>, IInputSink
    {
        public void Add(string asset, in Sample sample) => Add(sample);

        public void Add(string asset, BlockEvent blockEvent) => Assert.Fail("An export holds no events.");

        public void Reject(string place, string cause) { }
    }
}
