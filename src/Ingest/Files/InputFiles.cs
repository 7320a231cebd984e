using System.Text;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Files.Sorting;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>The one way in for recorded telemetry and events. The sink and the progress are called on the caller's thread.</summary>
internal static class InputFiles
{
    /// <summary>The asset of rows that name none, when there is no model and no option to name it.</summary>
    public const string UnnamedAsset = "asset";

    private const double ParsingShare = 0.4;

    /// <summary>Merges the files into time order, keeping file order within an instant. Rejections come first.</summary>
    /// <param name="progress">Told the share done, from 0 to 1.</param>
    public static void ReadInTimeOrder(
        IReadOnlyList<string> paths,
        AssetModel? model,
        ReadOptions options,
        IInputSink sink,
        Action<double>? progress,
        CancellationToken stop
    )
    {
        using var sorter = new TimeSorter(sink);
        Read(paths, model, options, sorter, share => progress?.Invoke(ParsingShare * share), stop);
        sorter.Drain(share =>
        {
            stop.ThrowIfCancellationRequested();
            progress?.Invoke(ParsingShare + ((1 - ParsingShare) * share));
        });
    }

    /// <summary>Reads the files in the order of their rows.</summary>
    public static void Read(
        IReadOnlyList<string> paths,
        AssetModel? model,
        ReadOptions options,
        IInputSink sink,
        Action<double>? progress,
        CancellationToken stop
    )
    {
        var channels = new ChannelTable(model, model is null ? OtherWords.Refuse : OtherWords.Note)
        {
            Warn = options.Warn,
        };
        ReadThrough(channels, paths, options.Asset ?? model?.Name ?? UnnamedAsset, options, sink, progress, stop);
    }

    /// <summary>Likewise, through a table of channels that the caller can ask afterwards for their units.</summary>
    public static void ReadThrough(
        ChannelTable channels,
        IReadOnlyList<string> paths,
        string asset,
        ReadOptions options,
        IInputSink sink,
        Action<double>? progress,
        CancellationToken stop
    )
    {
        // macOS writes an accented letter as two characters, which must not make a second asset.
        var assets = new StringPool(name => NameMatcher.Normalized(name, NormalizationForm.FormC));
        asset = assets.Intern(asset);
        var reached = 0.0;
        foreach (var (done, path) in paths.Index())
        {
            using var file = InputFile.Open(path, options);
            file.Progress = share =>
            {
                stop.ThrowIfCancellationRequested();
                progress?.Invoke(reached = Math.Max(reached, (done + share) / paths.Count));
            };
            using var table = Table.Open(file);
            new TableInput(table, channels, assets, asset, sink).ReadAll();
            file.Progress(1);
        }
    }
}
