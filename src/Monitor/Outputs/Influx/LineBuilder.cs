using System.Globalization;
using System.Text;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Builds one point in InfluxDB's line protocol.</summary>
/// <remarks>
/// The builder in InfluxDB's library is half as fast, and silently drops what it cannot write. A tag cannot carry a
/// backslash or a control character. Input with such a name is rejected before it is journalled, but the monitor's own
/// alarms can be about anything. A line break would split the point, so no text is written with one.
/// </remarks>
internal sealed class LineBuilder(string series)
{
    /// <summary>Users' text is cut here, well below InfluxDB's limit of 64 KB for a string field.</summary>
    private const int MaxTextCharacters = 2000;

    private readonly StringBuilder _text = new(series);
    private char _separator = ' ';

    /// <summary>
    /// Formats a measurement and its tags. Give the tags sorted by key, as InfluxDB prefers. A tag with no value is
    /// left out.
    /// </summary>
    public static string Series(string measurement, params ReadOnlySpan<(string Key, string? Value)> tags)
    {
        var text = new StringBuilder(measurement);
        foreach (var (key, value) in tags)
        {
            if (!string.IsNullOrEmpty(value))
            {
                var escaped = ForTag(value).Replace(",", @"\,").Replace("=", @"\=").Replace(" ", @"\ ");
                text.Append(',').Append(key).Append('=').Append(escaped);
            }
        }

        return text.ToString();
    }

    public static long Nanoseconds(DateTime time, long offset) =>
        ((time.Ticks - DateTime.UnixEpoch.Ticks) * TimeSpan.NanosecondsPerTick) + offset;

    /// <summary>Adds a float field. InfluxDB has no NaN or infinity, so such a field is left out.</summary>
    public LineBuilder Number(string field, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            return Add(field, number.ToString("R", CultureInfo.InvariantCulture));
        }

        return this;
    }

    public LineBuilder Count(string field, long value) =>
        Add(field, string.Create(CultureInfo.InvariantCulture, $"{value}i"));

    public LineBuilder Flag(string field, bool value) => Count(field, value ? 1 : 0);

    /// <summary>
    /// Adds a time as milliseconds since 1970, as Grafana expects. No time is written as 0, so that the last point
    /// never shows a time that was withdrawn.
    /// </summary>
    public LineBuilder Time(string field, DateTime? value) =>
        Count(field, value is { } time ? (time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond : 0);

    public LineBuilder Text(string field, string? value)
    {
        if (value is null)
        {
            return this;
        }

        var escaped = DisplayText.Printable(value, MaxTextCharacters).Replace(@"\", @"\\").Replace("\"", "\\\"");
        return Add(field, $"\"{escaped}\"");
    }

    /// <summary>Ends the line with its time.</summary>
    /// <param name="offset">Nanoseconds that keep it apart from other points with its tags and time.</param>
    public string At(DateTime time, long offset) =>
        _text.Append(CultureInfo.InvariantCulture, $" {Nanoseconds(time, offset)}").ToString();

    private static string ForTag(string value) =>
        string.Concat(value.Select(letter => char.IsControl(letter) || letter == '\\' ? '\uFFFD' : letter));

    private LineBuilder Add(string field, string value)
    {
        _text.Append(_separator).Append(field).Append('=').Append(value);
        _separator = ',';
        return this;
    }
}
