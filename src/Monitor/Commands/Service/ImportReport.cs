using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Says what an import has added, what it has not, and how long the history stays.</summary>
internal static class ImportReport
{
    /// <summary>Further warnings of a kind are only counted, so that they do not bury the result.</summary>
    private const int MaxWarningsOfKind = 10;

    private const double BytesPerMegabyte = 1e6;

    /// <exception cref="BadInputException">The files held nothing that could be used.</exception>
    public static void Write(ImportTally tally, string folder, long folderBytes, Terminal terminal)
    {
        WriteWarnings(tally, terminal);
        var input = tally.Input;
        var known = $"{DisplayText.Count(input.Duplicate, "input")} that it had already";
        if (tally.Samples + tally.Events == 0)
        {
            ThrowIfNothingKnown(tally);
            terminal.Out.WriteLine($"Nothing is new to {folder}: the files hold {known}.");
            return;
        }

        terminal.Out.WriteLine(
            $"Imported {DisplayText.Count(tally.Samples, "sample")} and {DisplayText.Count(tally.Events, "event")} "
                + $"of {DisplayText.Count(tally.Assets.Count, "asset")} into {folder}, "
                + $"from {DisplayText.Time(tally.From!.Value)} to {DisplayText.Time(tally.Until!.Value)}."
        );
        if (input.Duplicate > 0)
        {
            terminal.Out.WriteLine($"Passed over {known}.");
        }

        terminal.Out.WriteLine(
            $"The folder holds {Math.Ceiling(folderBytes / BytesPerMegabyte):N0} MB. "
                + "The service's --retain counts the age of this history from now, "
                + "but --max-size removes the oldest first."
        );
    }

    private static void ThrowIfNothingKnown(ImportTally tally)
    {
        var input = tally.Input;
        if (input.Duplicate > 0)
        {
            return;
        }

        if (input.Unknown > 0)
        {
            throw new BadInputException("No channel of the files is in the model, so their samples are only stored.");
        }

        throw new BadInputException(
            input.Rejected > 0 ? "All of the input was rejected." : "The input holds no samples and no events."
        );
    }

    private static void WriteWarnings(ImportTally tally, Terminal terminal)
    {
        var unknown = tally.Input.UnknownChannels.Select(each =>
            $"the model has no channel '{each.Key}' ({DisplayText.Count(each.Value.Count, "sample")})"
        );
        var rejections = tally.Input.Causes.Select(each =>
            $"{each.Value.Count:N0} rejected, first at {each.Value.FirstPlace}: {each.Key}"
        );
        WarnOf("unknown channels", [.. unknown], terminal);
        WarnOf("causes", [.. rejections], terminal);
        tally.Disagreements.ForEach(terminal.Warn);
    }

    private static void WarnOf(string kind, List<string> warnings, Terminal terminal)
    {
        foreach (var warning in warnings.Take(MaxWarningsOfKind))
        {
            terminal.Warn(warning);
        }

        if (warnings.Count > MaxWarningsOfKind)
        {
            terminal.Warn($"and {warnings.Count - MaxWarningsOfKind} more {kind}");
        }
    }
}
