using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Shows an import's progress: on one line for a person, and on a few lines for a log.</summary>
internal sealed class ImportProgress(Terminal terminal, ImportTally tally)
{
    private const int Done = 100;
    private const int PercentPerLogLine = 10;

    private int _shownPercent = -1;

    /// <param name="share">From 0 to 1.</param>
    public void Show(double share)
    {
        var step = terminal.Interactive ? 1 : PercentPerLogLine;
        var percent = (int)(share * Done) / step * step;
        if (percent > _shownPercent && percent < Done)
        {
            Write(percent);
        }
    }

    public void End()
    {
        Write(Done);
        if (terminal.Interactive)
        {
            terminal.Error.WriteLine();
        }
    }

    private void Write(int percent)
    {
        _shownPercent = percent;
        var reached = tally.Until is { } time ? $", up to {DisplayText.Time(time)}" : "";
        var line = $"Importing: {percent}%{reached}";
        terminal.Error.Write(terminal.Interactive ? $"\r{line}" : line + terminal.Error.NewLine);
    }
}
