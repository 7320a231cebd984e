using System.CommandLine;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;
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
    private readonly Option<string[]> _contacts = new("--contacts")
    {
        Description = "A table or an iCalendar file of the contacts that follow the history; may be repeated.",
        HelpName = "file",
    };
    private readonly FileOptions _fileOptions = new();
    private readonly DataFolderOption _folder;
    private readonly EnvironmentOption _shards;

    public ImportCommand(Terminal terminal)
        : base("import", "Put archived history into a data folder, so that forecasts start warm. It pages nobody.")
    {
        _terminal = terminal;
        Add(_files);
        _folder = new DataFolderOption(this);
        this.AddOptions(_model, _contacts);
        _shards = new EnvironmentOption(
            this,
            "--shards",
            "count",
            "The number of shards of a new data folder. Default: 1."
        );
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
        var shardCount = _shards.Count(parsed, ShardPlace.MaxCount);
        CheckInputs(files, folder, isNew: ShardFolders.CountIn(folder) is null, models);

        using var folderLock = FolderLock.Take(folder, AdviceIfInUse);
        ClusterFolder.RefuseIfMember(folder);
        var isNew = ShardFolders.CountIn(folder) is null;
        var count = DataFolder.CreateIfNew(folder, shardCount, models);
        var shards = new List<DurableEngine>();
        try
        {
            foreach (var place in ShardFolders.Places(count))
            {
                shards.Add(DataFolder.OpenShard(ShardFolders.FolderOf(folder, place), place));
            }

            RefuseOtherModel(shards[0], models, folder);
            var defaultAsset = InputFiles.DefaultAssetOf(shards[0].Engine.Models, options);
            var contacts = new ReplayContacts(parsed.GetValue(_contacts) ?? [], options, defaultAsset);
            var tally = Import(files, options, contacts, shards, stop);
            contacts.WarnOfUnclaimed(_terminal);
            ImportReport.Write(tally, folder, shards.Sum(shard => shard.Store.UsedBytes), _terminal);
        }
        finally
        {
            // A run that brought nothing must not tie a new folder to a model that may be the cause.
            var isUnused = isNew && shards.TrueForAll(shard => shard.Applier.Clock == default);
            shards.ForEach(shard => shard.Dispose());
            if (isUnused)
            {
                RemoveStores(folder, count);
            }
        }
    }

    private static void RemoveStores(string folder, int count)
    {
        File.Delete(Path.Combine(folder, Store.FileName));
        if (count > 1)
        {
            ShardFolders
                .Places(count)
                .ForEach(place => Directory.Delete(ShardFolders.FolderOf(folder, place), recursive: true));
        }
    }

    private ImportTally Import(
        string[] files,
        ReadOptions options,
        ReplayContacts contacts,
        List<DurableEngine> shards,
        CancellationToken stop
    )
    {
        var first = shards[0].Engine;
        var importer = new HistoryImporter(shards, DateTime.UtcNow, InputValidator.DefaultMaxAhead);
        var withContacts = new ImportedContacts(importer, contacts, DateTime.UtcNow);
        var ordered = new ModeOrderingBuffer(first, withContacts);
        var progress = new ImportProgress(_terminal, importer.Tally);
        InputFiles.ReadInTimeOrder(files, first.Models, options, ordered, progress.Show, stop);
        ordered.Flush();
        withContacts.Plan();
        importer.Finish();
        progress.End();
        return importer.Tally;
    }
}
