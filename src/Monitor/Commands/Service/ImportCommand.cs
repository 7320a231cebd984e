using System.CommandLine;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using FileOptions = Sparewatch.Monitor.Commands.Inputs.FileOptions;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>import</c>: puts archived telemetry and events under a service, so that forecasts start warm.</summary>
internal sealed class ImportCommand : Command
{
    private const string AdviceIfInUse = "stop the service, import, and start it again";

    private readonly Terminal _terminal;
    private readonly Argument<string[]> _files = new("file")
    {
        Description = "Files of telemetry and events, in any order.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> _model = SharedOptions.Models(
        "A model file, or a folder of them, for a new data folder. It can be repeated."
    );
    private readonly FileOptions _fileOptions = new();
    private readonly DataFolderOption _folder;

    public ImportCommand(Terminal terminal)
        : base("import", "Put archived history into a data folder, so that forecasts start warm. It pages nobody.")
    {
        _terminal = terminal;
        Add(_files);
        _folder = new DataFolderOption(this);
        Add(_model);
        _fileOptions.AddTo(this);
        SetAction((parsed, stop) => Task.Run(() => Run(parsed, stop), stop));
    }

    private static void CheckInputs(string[] files, string folder, bool isNew, ModelSet? models)
    {
        if (files.FirstOrDefault(Recordings.IsRecording) is { } recording)
        {
            throw new BadInputException(
                $"{recording} is a recording or a folder, but import reads files of telemetry and events."
            );
        }

        if (models is not null)
        {
            // Compiling refuses a structure that is too large, before it is stored.
            _ = new CompiledModelSet(models);
        }
        else if (isNew)
        {
            throw new BadInputException(
                $"{folder} holds no data yet, so give a model with --model. 'sparewatch init' drafts one."
            );
        }
    }

    /// <summary>A new model can raise alarms of its own, which an import would hold back or page for.</summary>
    private static void RefuseOtherModel(DurableEngine durable, ModelSet? models, string folder)
    {
        if (models is not null && models.Text != durable.Engine.Models.Text)
        {
            throw new BadInputException(
                $"{folder} has another model. Leave out --model to import under that one, "
                    + "or first start the service once with the new model."
            );
        }
    }

    private void Run(ParseResult parsed, CancellationToken stop)
    {
        var files = parsed.GetRequiredValue(_files);
        var folder = _folder.Read(parsed);
        var options = _fileOptions.Read(parsed);
        var models = parsed.GetValue(_model) is [_, ..] paths ? ModelFile.LoadSet(paths) : null;
        var storePath = Path.Combine(folder, Store.FileName);
        CheckInputs(files, folder, isNew: !File.Exists(storePath), models);

        using var folderLock = FolderLock.Take(folder, AdviceIfInUse);
        var isNew = !File.Exists(storePath);
        var durable = DurableEngine.Open(folder, () => Snapshot.Initial(models!.Text));
        try
        {
            RefuseOtherModel(durable, models, folder);
            var tally = Import(files, options, durable, stop);
            ImportReport.Write(tally, folder, durable.Store.UsedBytes, _terminal);
        }
        finally
        {
            // A run that brought nothing must not tie a new folder to a model that may be the cause.
            var isUnused = isNew && durable.Applier.Clock == default;
            durable.Dispose();
            if (isUnused)
            {
                File.Delete(storePath);
            }
        }
    }

    private ImportTally Import(string[] files, ReadOptions options, DurableEngine durable, CancellationToken stop)
    {
        var importer = new HistoryImporter(durable, DateTime.UtcNow, InputValidator.DefaultMaxAhead);
        var ordered = new ModeOrderingBuffer(durable.Engine, importer);
        var progress = new ImportProgress(_terminal, importer.Tally);
        InputFiles.ReadInTimeOrder(files, durable.Engine.Models, options, ordered, progress.Show, stop);
        ordered.Flush();
        importer.Finish();
        progress.End();
        return importer.Tally;
    }
}
