using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>Reads the histories of earlier units.</summary>
internal static class HistoryFiles
{
    /// <returns>The units by block.</returns>
    public static Dictionary<string, List<UnitRecord>> Read(
        string[] files,
        AssetModel model,
        ReadOptions options,
        Terminal terminal,
        CancellationToken stop
    )
    {
        var recorder = new UnitRecorder(model, DateTime.UtcNow + InputValidator.DefaultAhead);
        var ordered = new ModeOrderingBuffer(new FleetEngine(model, _ => { }), recorder);
        InputFiles.ReadInTimeOrder(files, model, options, ordered, null, stop);
        ordered.Flush();
        if (recorder.Rejected > 0)
        {
            terminal.Warn(
                $"{DisplayText.Count(recorder.Rejected, "input")} could not be used; the first: {recorder.FirstRejection}"
            );
        }

        var channels = DisplayText.Printable(string.Join(", ", model.Channels));

        if (recorder.Readings > 0)
        {
            return recorder.Units;
        }

        throw new BadInputException($"the files hold no usable sample of the model's channels ({channels})");
    }
}
