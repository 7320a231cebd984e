using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Handover;

/// <summary>How far back a report looks: for a length of time, or to a fixed time.</summary>
internal sealed class ReportPeriod
{
    /// <summary>The usual length of a shift.</summary>
    public const string DefaultText = "8h";

    private static readonly TimeSpan MaxLength = TimeSpan.FromDays(366);

    private readonly string _name;
    private readonly TimeSpan _length;
    private readonly DateTime? _start;

    /// <param name="name">What an error calls the text.</param>
    public ReportPeriod(string name, string? text)
    {
        _name = name;
        text ??= DefaultText;
        if (Durations.TryParse(text, out _length))
        {
            return;
        }

        try
        {
            _start = ArgumentParser.Time(name, text);
        }
        catch (BadInputException error)
        {
            throw new BadInputException(
                $"{name} must be a duration such as 8h, or a time such as 2026-01-31T22:00Z, "
                    + $"but is '{DisplayText.Printable(text)}'",
                error
            );
        }
    }

    public DateTime StartFor(DateTime end)
    {
        var length = end - _start ?? _length;
        if (length <= TimeSpan.Zero || length > MaxLength || length.Ticks > end.Ticks)
        {
            throw new BadInputException(
                $"{_name} must lie before the report's end at {DisplayText.Time(end)}, and by at most {MaxLength.Days}d"
            );
        }

        return end - length;
    }
}
