using System.Globalization;
using System.Text;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>
/// One point in line protocol. The client's own builder is half as fast and drops what it cannot write in silence.
/// Names are refused at the door if they hold a backslash or a control character, which a tag cannot carry.
/// </summary>
internal sealed class Line(string series)
{
    private readonly StringBuilder _text = new(series);
    private char _separator = ' ';

    /// <summary>The measurement and its tags. Give the tags sorted by key, as InfluxDB prefers; one with no value is left out.</summary>
    public static string Series(string measurement, params ReadOnlySpan<(string Key, string? Value)> tags)
    {
        var text = new StringBuilder(measurement);
        foreach (var (key, value) in tags)
        {
            if (!string.IsNullOrEmpty(value))
            {
                text.Append(',')
                    .Append(key)
                    .Append('=')
                    .Append(value.Replace(",", @"\,").Replace("=", @"\=").Replace(" ", @"\ "));
            }
        }

        return text.ToString();
    }

    public static long Nanoseconds(DateTime time, long offset) =>
        ((time.Ticks - DateTime.UnixEpoch.Ticks) * TimeSpan.NanosecondsPerTick) + offset;

    /// <summary>InfluxDB has no NaN or infinity, so such a field is left out and the rest of the point is kept.</summary>
    public Line Number(string field, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            return Add(field, number.ToString("R", CultureInfo.InvariantCulture));
        }

        return this;
    }

    public Line Count(string field, long value) => Add(field, string.Create(CultureInfo.InvariantCulture, $"{value}i"));

    public Line Flag(string field, bool value) => Count(field, value ? 1 : 0);

    /// <summary>Milliseconds since 1970, as Grafana shows times; 0 for none, so that the last point never shows a withdrawn time.</summary>
    public Line Time(string field, DateTime? value) =>
        Count(field, value is { } time ? (time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond : 0);

    public Line Text(string field, string? value)
    {
        if (value is null)
        {
            return this;
        }

        return Add(field, $"\"{DisplayText.Printable(value, 2000).Replace(@"\", @"\\").Replace("\"", "\\\"")}\"");
    }

    /// <param name="offset">Nanoseconds that keep it apart from other points with its tags and time.</param>
    public string At(DateTime time, long offset) =>
        _text.Append(CultureInfo.InvariantCulture, $" {Nanoseconds(time, offset)}").ToString();

    private Line Add(string field, string value)
    {
        _text.Append(_separator).Append(field).Append('=').Append(value);
        _separator = ',';
        return this;
    }
}
