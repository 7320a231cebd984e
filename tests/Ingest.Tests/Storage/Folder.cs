using Sparewatch.Core.Inputs;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

/// <summary>A data folder with its writer, written as the service writes it, but with the test's clock and no threads.</summary>
internal sealed class Folder : IDisposable
{
    public const string Model = """
        version: 1
        name: test
        blocks:
          - {id: battery, reserves: 1, parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}, {channel: amps}]}
        """;

    public static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly string _model;

    public Folder(string model = Model)
    {
        _model = model;
        Directory.CreateDirectory(Path);
        Open();
    }

    public Scratch Scratch { get; } = new();

    public string Path => Scratch.PathOf("data");

    public DurableEngine Durable { get; private set; }

    public JournalWriter Writer { get; private set; }

    public DateTime Now { get; set; } = Start.AddDays(1);

    public InputStatus Input => Durable.Engine.Status().Input;

    public void Group(Action<JournalWriter> input)
    {
        Writer.BeginGroup(Now);
        input(Writer);
        Writer.EndGroup();
        Durable.Commit();
    }

    public void Send(IEnumerable<(DateTime Time, double Value)> samples, string channel = "volts") =>
        Group(writer =>
            samples.ToList().ForEach(sample => writer.Add("sat", new Sample(channel, sample.Time, sample.Value)))
        );

    /// <summary>As after a kill: no checkpoint is taken.</summary>
    public void Restart()
    {
        Durable.Dispose();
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
        return DownsampledSeries.Read(Durable, store, "sat", channel, from, to ?? DateTime.MaxValue, most);
    }

    public void Dispose()
    {
        Durable.Dispose();
        Scratch.Dispose();
    }

    private void Open()
    {
        Durable = DurableEngine.Open(Path, () => Snapshot.Initial(_model), durable: false);
        Writer = new JournalWriter(Durable, TimeSpan.FromMinutes(5), (_, _) => { })
        {
            PrunedBefore = Pruner.PrunedBefore(Durable.Store),
        };
    }
}
