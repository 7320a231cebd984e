using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Locks and opens the service's data folder, and journals what has changed since the last run.</summary>
internal sealed partial class DataFolder : IDisposable
{
    /// <summary>The stored setting that holds the model files' text as it was at the last start.</summary>
    private const string ModelFileSetting = "model_file";

    private readonly ServiceSettings _settings;
    private readonly ILogger _logger;
    private readonly FileStream _folderLock;

    public DataFolder(ServiceSettings settings, ILogger<DataFolder> logger)
    {
        _settings = settings;
        _logger = logger;
        CheckModel(settings);
        _folderLock = FolderLock.Take(settings.Folder);
        try
        {
            DurableEngine = DurableEngine.Open(settings.Folder, () => Snapshot.Initial(settings.Model!.Text));
            JournalRestart();
            AdoptModelFile();
            DurableEngine.FillsOutbox = settings.Influx is not null;
            var blocks = DurableEngine.Engine.Models.All.Sum(model => model.Blocks.Count);
            LogOpened(logger, settings.Folder, blocks);
        }
        catch
        {
            DurableEngine?.Dispose();
            _folderLock.Dispose();
            throw;
        }
    }

    public DurableEngine DurableEngine { get; }

    public void Dispose()
    {
        DurableEngine.Dispose();
        _folderLock.Dispose();
    }

    private static void CheckModel(ServiceSettings settings)
    {
        if (settings.Model is not null)
        {
            // Compiling refuses a structure that is too large, before it is stored.
            _ = new CompiledModelSet(settings.Model);
        }
        else if (!File.Exists(Path.Combine(settings.Folder, Store.FileName)))
        {
            throw new BadInputException(
                $"{settings.Folder} holds no data yet, so give a model with --model. 'sparewatch init' drafts one."
            );
        }
    }

    /// <summary>This must precede whatever moves the clock, or assets would page for the service's absence.</summary>
    private void JournalRestart()
    {
        if (DurableEngine.Applier.Clock != default)
        {
            Journal(new InterruptionEntry(), DurableEngine.Applier.Clock);
        }
    }

    /// <summary>An edited model file takes over. Otherwise a model that was set while running stays.</summary>
    private void AdoptModelFile()
    {
        if (_settings.Model is null)
        {
            return;
        }

        var files = _settings.Model;
        var running = DurableEngine.Engine.Models;
        var atLastStart = (string?)DurableEngine.Store.Setting(ModelFileSetting);
        var fileWasEdited = files.Text != atLastStart;
        var models = fileWasEdited ? WithUneditedKept(files, running, atLastStart) : running;
        if (models.Text != running.Text)
        {
            const string By = "the model file";
            DurableEngine.Engine.Assets.Select(asset => asset.Id).ToList().ForEach(models.ThrowIfAmbiguous);
            Journal(new ModelEntry(models.Text, By), _settings.Time.GetUtcNow().UtcDateTime);
            LogModelReplaced(_logger, By);
        }

        if (models.Text != files.Text)
        {
            LogModelKept(_logger);
        }

        if (fileWasEdited)
        {
            DurableEngine.Commit(store => store.Set(ModelFileSetting, files.Text));
        }
    }

    /// <summary>An edit to one file does not undo what was set while running for another.</summary>
    private static ModelSet WithUneditedKept(ModelSet files, ModelSet running, string? atLastStart)
    {
        var unedited = atLastStart is null ? [] : StoredModels.TextsOf(atLastStart);
        return new(files.All.Select(file => unedited.Contains(file.Text) ? running.Named(file.Name) ?? file : file));
    }

    private void Journal(EntryPayload entry, DateTime clock)
    {
        var writer = new JournalWriter(DurableEngine, _settings.MaxAhead, (_, _) => { });
        writer.BeginGroup(clock);
        writer.Write(entry);
        writer.EndGroup();
    }

    [LoggerMessage(LogLevel.Debug, "Opened the data folder {Folder}. Blocks in its model: {Blocks}.")]
    private static partial void LogOpened(ILogger logger, string folder, int blocks);

    [LoggerMessage(LogLevel.Information, "A new model is in force. It came from {By}.")]
    private static partial void LogModelReplaced(ILogger logger, string by);

    [LoggerMessage(
        LogLevel.Warning,
        "Carrying on with the model that was set while running; it differs from the file, which has not been edited "
            + "since. GET /api/v1/model shows it."
    )]
    private static partial void LogModelKept(ILogger logger);
}
