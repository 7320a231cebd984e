using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Service;

/// <summary>Decides at a start whether the model files take over from the stored models.</summary>
/// <remarks>An edited file does. Otherwise a model that was set while running stays.</remarks>
internal static partial class StartupModel
{
    private const string Author = "the model file";

    /// <param name="atLastStart">The files' text as it was then.</param>
    /// <returns>The change to journal, or null if there is none.</returns>
    public static ModelEntry? ChangeFor(ModelSet files, string? atLastStart, MonitorReader fleet, ILogger logger)
    {
        var running = fleet.Models;
        var models = files.Text == atLastStart ? running : WithUneditedKept(files, running, atLastStart);
        if (models.Text != files.Text)
        {
            LogModelKept(logger);
        }

        if (models.Text == running.Text)
        {
            return null;
        }

        fleet.AssetIds().ForEach(models.ThrowIfAmbiguous);
        LogModelReplaced(logger, Author);
        return new ModelEntry(models.Text, Author);
    }

    [LoggerMessage(LogLevel.Information, "A new model is in force. It came from {By}.")]
    public static partial void LogModelReplaced(ILogger logger, string by);

    /// <summary>An edit to one file does not undo what was set while running for another.</summary>
    private static ModelSet WithUneditedKept(ModelSet files, ModelSet running, string? atLastStart)
    {
        var unedited = atLastStart is null ? [] : StoredModels.TextsOf(atLastStart);
        return new(files.All.Select(file => unedited.Contains(file.Text) ? running.Named(file.Name) ?? file : file));
    }

    [LoggerMessage(
        LogLevel.Warning,
        "Carrying on with the model that was set while running; it differs from the file, which has not been edited "
            + "since. GET /api/v1/model shows it."
    )]
    private static partial void LogModelKept(ILogger logger);
}
