using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>
/// <c>export</c>: writes a range of a data folder's journal as a recording, even while the service runs.
/// </summary>
internal sealed class ExportCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Option<string> _out = SharedOptions.Text(
        "--out",
        "file",
        "The recording to write.",
        required: true
    );
    private readonly Option<string> _from = SharedOptions.Text(
        "--from",
        "time",
        "Start with what arrived at this UTC time."
    );
    private readonly Option<string> _to = SharedOptions.Text("--to", "time", "End with what arrived at this UTC time.");
    private readonly Option<bool> _json = SharedOptions.Json();
    private readonly DataFolderOption _folder;

    public ExportCommand(Terminal terminal)
        : base("export", "Write a range of the journal, with its model and starting state, as one recording.")
    {
        _terminal = terminal;
        this.AddOptions(_out, _from, _to, _json);
        _folder = new DataFolderOption(this);
        this.SetCancellableAction(Run);
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var from = ArgumentParser.Time("--from", parsed.GetValue(_from));
        var to = ArgumentParser.Time("--to", parsed.GetValue(_to));
        if (from > to)
        {
            throw new BadInputException("--from lies after --to.");
        }

        var path = parsed.GetRequiredValue(_out);
        using var journal = Recordings.Open(_folder.Read(parsed), from);
        var written = AtomicFile.Write(path, draft => WriteRange(journal, from, to, draft, stop), hasSignature: true);
        var bytes = new FileInfo(path).Length;
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(
                new
                {
                    Samples = written.Samples,
                    From = written.From,
                    To = written.To,
                    Bytes = bytes,
                }
            );
            return;
        }

        _terminal.Out.WriteLine(
            $"{path}: {DisplayText.Count(written.Samples, "sample")} from {DisplayText.Time(written.From!.Value)} "
                + $"to {DisplayText.Time(written.To!.Value)}, in {DisplayText.Count(bytes, "byte")}."
        );
    }

    private static (long Samples, DateTime? From, DateTime? To) WriteRange(
        Recording journal,
        DateTime? from,
        DateTime? to,
        string path,
        CancellationToken stop
    )
    {
        using var file = File.Create(path);
        var written = RecordingFile.Write(journal, from, to, file, maxBytes: null, stop);
        if (written.From is null)
        {
            throw new BadInputException($"{journal.Name} holds nothing that arrived in that range.");
        }

        return written;
    }
}
