using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Files.Sorting;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Reads files of telemetry and events. It calls the sink and the progress on the caller's thread.</summary>
internal static class InputFiles
{
    /// <summary>The asset of rows that name none, when there is no model and no option to name it.</summary>
    public const string UnnamedAsset = "asset";

    /// <summary>
    /// The part of the progress bar that parsing takes. It is a rough guess; the merge takes the rest.
    /// </summary>
    private const double ParsingShare = 0.4;

    /// <summary>
    /// Merges the files into time order, keeping file order within an instant. Rejections come first.
    /// </summary>
    /// <param name="progress">Receives the share done, from 0 to 1.</param>
    public static void ReadInTimeOrder(
        IReadOnlyList<string> paths,
        ModelSet? model,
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

    /// <summary>The asset of rows that name none.</summary>
    public static string DefaultAssetOf(ModelSet? model, ReadOptions options) =>
        options.Asset ?? (model?.Only ?? model?.Default)?.Name ?? UnnamedAsset;

    /// <summary>Reads the files in the order of their rows.</summary>
    public static void Read(
        IReadOnlyList<string> paths,
        ModelSet? model,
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
        var asset = DefaultAssetOf(model, options);
        ReadWithChannels(channels, paths, asset, options, sink, progress, stop);
    }

    /// <summary>Reads the files in row order, into a channel table that the caller can then ask for units.</summary>
    public static void ReadWithChannels(
        ChannelTable channels,
        IReadOnlyList<string> paths,
        string asset,
        ReadOptions options,
        IInputSink sink,
        Action<double>? progress,
        CancellationToken stop
    )
    {
        var assets = new AssetNames(options.AssetCase);
        foreach (var name in options.HexadecimalChannels)
        {
            foreach (var table in channels.OfAllModels)
            {
                table.FindQualified(group: default, name).IsHexadecimal = true;
            }
        }

        var shareDone = 0.0;
        var parts = paths.SelectMany((path, index) => ZipMembers.OpenEach(path, options).Select(part => (index, part)));
        foreach (var (filesDone, part) in parts)
        {
            using var file = part.File;
            file.Progress = share =>
            {
                stop.ThrowIfCancellationRequested();

                // A reader that looks ahead starts again at the top, which must not move the progress back.
                shareDone = Math.Max(shareDone, (filesDone + part.Start + (part.Share * share)) / paths.Count);
                progress?.Invoke(shareDone);
            };
            using var table = Table.Open(file);
            new TableInput(table, channels, assets, asset, sink).ReadAll();
            file.Progress(1);
        }

        RowCondition.RequireApplied(options.Where);
    }
}
