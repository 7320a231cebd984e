using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Tests.Storage;

/// <summary>A sender that goes offline, as the journal and the engine take it.</summary>
public sealed class PresenceTests : IDisposable
{
    private const string Model = """
        version: 1
        name: test
        blocks:
          - {id: battery, parameters: [{channel: volts}]}
          - {id: radio, parameters: [{channel: amps}]}
          - {id: panel, parameters: [{channel: watts, mode_channel: light, modes: {sun: {nominal: 8, low: {critical: 1}}}}]}
        """;

    private readonly Folder _folder = new();
    private readonly DateTime _firstTime;

    public PresenceTests()
    {
        _firstTime = _folder.Now;
        _folder.Group(writer =>
        {
            writer.Write(new ModelEntry(Model, "test"));
            writer.Add("sat", new Sample("light", _firstTime, 0, "sun"));
            writer.Add("sat", new Sample("volts", _firstTime, 8));
            writer.Add("sat", new Sample("amps", _firstTime, 8));
            writer.Add("sat", new Sample("watts", _firstTime, 8));
        });
        _folder.Now += TimeSpan.FromMinutes(10);
    }

    private IEnumerable<string> StaleBlocks =>
        _folder.Durable.Engine.Status().Assets[0].Blocks.Where(block => block.Stale).Select(block => block.Id);

    private List<Alarm> ActiveAlarms => [.. _folder.Durable.Engine.OpenAlarms.Where(alarm => alarm.Active)];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Its_channels_are_stale_at_once_and_after_a_restart(bool fromSnapshot)
    {
        Report(isOnline: false, "volts", "light");
        Assert.Equal(["battery", "panel"], StaleBlocks);

        if (fromSnapshot)
        {
            _folder.Durable.Checkpoint(kept: false);
        }

        _folder.Restart();
        _folder.Now += TimeSpan.FromMinutes(1);
        Report(isOnline: true, "amps");
        Assert.Equal(["battery", "panel"], StaleBlocks);
    }

    [Fact]
    public void Its_blocks_share_one_page_however_far_apart_their_last_samples_were()
    {
        _folder.Send([(_folder.Now, 8)], "amps");
        _folder.Now += TimeSpan.FromHours(7);

        Report(isOnline: false, "volts", "amps");

        Assert.Equal(2, ActiveAlarms.Count);
        var page = Assert.Single(ActiveAlarms, alarm => alarm.GroupedUnder is null);
        Assert.Equal("battery is stale: the sender of volts went offline at 2026-01-02 07:10 UTC.", page.Message);
    }

    [Fact]
    public void A_new_sample_ends_it_but_a_late_one_does_not()
    {
        Report(isOnline: false, "volts", "amps", "light");
        _folder.Now += TimeSpan.FromSeconds(1);

        _folder.Send([(_folder.Now, 8)], "volts");
        _folder.Send([(_firstTime.AddSeconds(-1), 8)], "amps");
        _folder.Group(writer => writer.Add("sat", new Sample("light", _folder.Now, 0, "sun")));

        Assert.Equal(["radio"], StaleBlocks);
    }

    [Fact]
    public void Its_return_ends_it_even_with_no_new_sample()
    {
        Report(isOnline: false, "volts");
        _folder.Now += TimeSpan.FromSeconds(1);

        Report(isOnline: true, "volts");

        Assert.Empty(StaleBlocks);
        Assert.Empty(ActiveAlarms);
    }

    private void Report(bool isOnline, params string[] channels) =>
        _folder.Group(writer => writer.Add(new Presence("sat", channels, isOnline)));
}
