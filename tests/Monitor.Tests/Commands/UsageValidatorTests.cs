using Sparewatch.Monitor.Tests.Service;

namespace Sparewatch.Monitor.Tests.Commands;

/// <summary>Mistakes that must cost a message, and not a file or a wrong answer.</summary>
public sealed class UsageValidatorTests : IDisposable
{
    private const string Model =
        "version: 1\nname: sat\nblocks: [{id: radio, parameters: [{channel: volts, unit: mV, nominal: 8, low: {critical: 7}}]}, {id: spare}]\nstructure: radio";
    private const string Events =
        "time,block,event\n2026-01-01T00:00Z,radio,failure\n2026-01-01T01:00Z,radio,restored\n";

    private readonly Scratch _files = new();
    private readonly Dictionary<string, string> _texts = new()
    {
        ["model.yaml"] = Model,
        ["log.csv"] = Events,
        ["telemetry.csv"] =
            "time,volts\n" + string.Concat(Enumerable.Range(10, 40).Select(minute => $"2026-01-01T00:{minute}Z,8 V\n")),
    };

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("batches log.csv --csv log.csv", 2, "is also an input")]
    [InlineData("reliability model.yaml --csv model.yaml", 2, "is also an input")]
    [InlineData("simulate DEMO --out FOLDER", 2, "telemetry.csv holds other data")]
    [InlineData("replay log.csv --modle model.yaml", 2, "unknown option '--modle'; did you mean '--model'?")]
    [InlineData("recovery --dwell log.csv --critical 6", 2, "such as 6h")]
    [InlineData("replay log.csv --model model.yaml", 0, "'event' reads like one")]
    [InlineData("batches log.csv", 0, "under 'event' are counted as failures")]
    [InlineData("batches telemetry.csv", 0, "as telemetry does")]
    [InlineData("replay telemetry.csv --model model.yaml", 0, "its nominal value is 8; check its unit")]
    [InlineData("check model.yaml", 0, "no part of the system's probabilities: spare")]
    public async Task A_slip_is_named_and_spares_every_file(string line, int exit, string message)
    {
        var words = _texts.ToDictionary(file => file.Key, file => _files.Write(file.Key, file.Value));
        words["DEMO"] = Repository.PathOf("examples/demo/scenario.yaml");
        words["FOLDER"] = _files.Folder;
        var result = await CommandResult.RunAsync([
            .. line.Split(' ').Select(word => words.GetValueOrDefault(word, word)),
        ]);

        Assert.Contains(message, result.Error);
        Assert.Equal(exit, result.Exit);
        Assert.All(_texts, file => Assert.Equal(file.Value, File.ReadAllText(words[file.Key])));
    }

    [Theory]
    [InlineData("export")]
    [InlineData("backup")]
    public async Task A_copy_of_the_journal_replaces_only_an_earlier_copy(string command)
    {
        SimulatedRun.Write(_files.PathOf("data"), _ => (false, false));
        async Task<int> CopyAsync(string path) =>
            (await CommandResult.RunAsync(command, "--data", _files.PathOf("data"), "--out", path)).Exit;

        Assert.Equal(
            (0, 0, 2),
            (
                await CopyAsync(_files.PathOf("copy")),
                await CopyAsync(_files.PathOf("copy")),
                await CopyAsync(_files.Write("model.yaml", Model))
            )
        );
        Assert.Equal(Model, File.ReadAllText(_files.PathOf("model.yaml")));
    }
}
