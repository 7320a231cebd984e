using System.CommandLine;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Monitor.Commands.Forecasts;

/// <summary>Reads the histories of earlier units.</summary>
internal static class HistoryFiles
{
    public static Option<bool> RunToFailureOption() =>
        new("--run-to-failure")
        {
            Description = "Every unit in the files failed at its last sample. Channels then need no limits.",
        };

    /// <returns>The units by block.</returns>
    public static Dictionary<string, List<UnitRecord>> Read(
        string[] files,
        AssetModel model,
        ReadOptions options,
        Terminal terminal,
        CancellationToken stop
    )
    {
        var recorder = new FleetRecorder(model, DateTime.UtcNow + InputValidator.DefaultMaxAhead);
        var ordered = new ModeOrderingBuffer(new FleetEngine(model, _ => { }), recorder);
        InputFiles.ReadInTimeOrder(files, model, options, ordered, progress: null, stop);
        ordered.Flush();
        var units = recorder.Finish();
        if (recorder.Rejected > 0)
        {
            terminal.Warn(
                $"{DisplayText.Count(recorder.Rejected, "input")} could not be used; "
                    + $"the first: {recorder.FirstRejection}"
            );
        }

        if (recorder.Readings == 0)
        {
            var channels = DisplayText.Printable(string.Join(", ", model.Channels));
            throw new BadInputException($"the files hold no usable sample of the model's channels ({channels})");
        }

        WarnOfOtherAssets(units, model, terminal);
        return units;
    }

    /// <summary>Earlier units were often on a test rig, but in a mixed fleet's export they may be other hardware.</summary>
    private static void WarnOfOtherAssets(
        Dictionary<string, List<UnitRecord>> units,
        AssetModel model,
        Terminal terminal
    )
    {
        var assets = units.Values.SelectMany(records => records).Select(unit => unit.Asset).Distinct();
        var others = assets.Where(asset => model.Assets?.Contains(asset) == false).ToList();
        if (others.Count > 0)
        {
            terminal.Warn(
                $"the model's assets do not include {DisplayText.Printable(string.Join(", ", others))}, whose units "
                    + "count too; if they are other hardware, leave them out with --where"
            );
        }
    }
}
