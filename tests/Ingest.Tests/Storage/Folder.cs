using Sparewatch.Core.Inputs;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

/// <summary>A data folder with its door, written as the service writes it, but with the test's clock and no threads.</summary>
internal sealed class Folder : IDisposable
{
    public const string Model = """
        version: 1
        name: test
        blocks:
          - {id: battery, reserves: 1, parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}, {channel: amps}]}
        """;

    public static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public Folder()
    {
        Directory.CreateDirectory(Path);
        Open();
    }

    public Scratch Scratch { get; } = new();

    public string Path => Scratch.PathOf("data");

    public DurableEngine Ledger { get; private set; }

    public JournalWriter Door { get; private set; }

    public DateTime Now { get; set; } = Start.AddDays(1);

    public InputStatus Input => Ledger.Engine.Status().Input;

    public void Group(Action<JournalWriter> input)
    {
        Door.BeginGroup(Now);
        input(Door);
        Door.EndGroup();
        Ledger.Commit();
    }

    public void Send(IEnumerable<(DateTime Time, double Value)> samples, string channel = "volts") =>
        Group(door =>
            samples.ToList().ForEach(sample => door.Add("sat", new Sample(channel, sample.Time, sample.Value)))
        );

    /// <summary>As after a kill: no checkpoint is taken.</summary>
    public void Restart()
    {
        Ledger.Dispose();
        Open();
    }

    public DownsampledSeries Samples(
        int most = 100_000,
        DateTime from = default,
        DateTime? to = null,
        string channel = "volts"
    )
    {
        using var store = Store.OpenToRead(Path);
        return DownsampledSeries.Read(Ledger, store, "sat", channel, from, to ?? DateTime.MaxValue, most);
    }

    public void Dispose()
    {
        Ledger.Dispose();
        Scratch.Dispose();
    }

    private void Open()
    {
        Ledger = DurableEngine.Open(Path, () => Snapshot.Initial(Model), durable: false);
        Door = new JournalWriter(Ledger, TimeSpan.FromMinutes(5), (_, _) => { })
        {
            PrunedBefore = Pruner.PrunedBefore(Ledger.Store),
        };
    }
}
