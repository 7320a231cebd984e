using System.Globalization;
using System.Text.RegularExpressions;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>The outcome of a write.</summary>
/// <param name="Refused">Lines that InfluxDB will never take. All others are stored.</param>
/// <param name="Cause">InfluxDB's reason for the first of them.</param>
internal readonly record struct InfluxResult(int Refused, string? Cause);

/// <summary>Gets the good lines of one batch stored, in few requests, whatever InfluxDB says of the bad ones.</summary>
/// <remarks>
/// An answer that counts the dropped lines settles the request. If it names lines, the others are sent again, since
/// versions differ in whether they stored those. If it does neither, the bad lines are searched for. InfluxDB refuses a
/// line for its fields, its series or its time, so the search divides the lines in that order.
/// </remarks>
/// <param name="send">Makes one request, and returns the refusal, or null when every line is stored.</param>
internal sealed partial class BatchWrite(Func<IReadOnlyList<string>, Task<InfluxAnswer?>> send)
{
    /// <summary>Some servers name only the first bad line. After this many such answers, a search is quicker.</summary>
    private const int MaxSingleNamings = 8;

    /// <summary>Each series costs requests, so a large fleet's lines are divided only by time.</summary>
    private const int MaxSeriesToSeparate = 32;

    /// <summary>Lines of one kind are all given up when this many, spread over their times, are each refused.</summary>
    private const int ProbedLines = 8;

    private InfluxAnswer? _firstRefusal;
    private int _singleNamings;

    /// <exception cref="InfluxUnavailableException">Try again later.</exception>
    public async Task<InfluxResult> RunAsync(IReadOnlyList<string> lines)
    {
        var refused = await WriteAsync(lines);

        // A gateway's fault that ends during the search looks like a few bad lines. Only bad lines are refused twice.
        if (refused < lines.Count && _firstRefusal is { BlamesLines: false })
        {
            _firstRefusal = null;
            refused = await WriteAsync(lines);
        }

        // A server that takes nothing, and does not blame the lines, is more likely at fault than all of them are.
        if (refused == lines.Count && _firstRefusal is { BlamesLines: false } answer)
        {
            throw new InfluxUnavailableException($"every line was answered with {(int)answer.Status}: {answer.Cause}");
        }

        return refused == 0 ? default : new InfluxResult(refused, _firstRefusal!.Cause);
    }

    /// <summary>The measurement and tags, up to the first space that is not escaped.</summary>
    [GeneratedRegex(@"^(?:\\.|[^ ])*")]
    private static partial Regex SeriesKey();

    /// <summary>A field's value without the mark of its type, which is a quote or an "i".</summary>
    [GeneratedRegex("""(?<==")(?:\\.|[^"])*|(?<==)[-+.\dEe]+""")]
    private static partial Regex FieldValue();

    private static string SeriesOf(string line) => SeriesKey().Match(line).Value;

    /// <summary>The measurement, with the names and types of the fields.</summary>
    private static string ShapeOf(string line)
    {
        var series = SeriesOf(line);
        var fields = line[series.Length..line.LastIndexOf(' ')];
        return series.Split(',')[0] + FieldValue().Replace(fields, "");
    }

    private static long TimeOf(string line) =>
        long.Parse(line.AsSpan(line.LastIndexOf(' ') + 1), CultureInfo.InvariantCulture);

    private static string[][] Halves(IReadOnlyList<string> lines) => [.. lines.Chunk((lines.Count + 1) / 2)];

    private static string[][] Divide(IReadOnlyList<string> lines, Func<string, string> keyOf) =>
        [.. lines.GroupBy(keyOf, (_, group) => group.ToArray())];

    /// <returns>The number of lines that are refused for good.</returns>
    private async Task<int> WriteAsync(IReadOnlyList<string> lines)
    {
        if (lines.Count == 0 || await send(lines) is not { } answer)
        {
            return 0;
        }

        if (answer.IsTooLarge && lines.Count > 1)
        {
            return await WriteEachAsync(Halves(lines));
        }

        if (lines.Count == 1)
        {
            return GiveUp(1, answer);
        }

        if (answer.DroppedCount is { } dropped)
        {
            return GiveUp(Math.Min(lines.Count, dropped), answer);
        }

        var named = answer.FindNamedLines(lines);
        if (named.Count == 1)
        {
            _singleNamings++;
        }

        if (named.Count == 0 || (named.Count == 1 && _singleNamings > MaxSingleNamings))
        {
            return await SearchAsync(lines, answer);
        }

        return GiveUp(named.Count, answer) + await WriteAsync([.. lines.Where((_, index) => !named.Contains(index))]);
    }

    private int GiveUp(int count, InfluxAnswer answer)
    {
        _firstRefusal ??= answer;
        return count;
    }

    private async Task<int> WriteEachAsync(string[][] parts)
    {
        var refused = 0;
        foreach (var part in parts)
        {
            refused += await WriteAsync(part);
        }

        return refused;
    }

    private async Task<int> SearchAsync(IReadOnlyList<string> lines, InfluxAnswer answer)
    {
        if (Divide(lines, ShapeOf) is { Length: > 1 } shapes)
        {
            return await WriteEachAsync(shapes);
        }

        if (Divide(lines, SeriesOf) is { Length: > 1 and <= MaxSeriesToSeparate } series)
        {
            return await WriteEachAsync(series);
        }

        var inTimeOrder = lines.OrderBy(TimeOf).ToArray();
        if (await IsEveryProbeRefusedAsync(inTimeOrder))
        {
            return GiveUp(lines.Count, answer);
        }

        return await WriteEachAsync(Halves(inTimeOrder));
    }

    /// <summary>Sends a few lines alone, from the newest, which is the likeliest to be taken, to the oldest.</summary>
    private async Task<bool> IsEveryProbeRefusedAsync(string[] inTimeOrder)
    {
        var probes = Math.Min(ProbedLines, inTimeOrder.Length);
        for (var probe = probes - 1; probe >= 0; probe--)
        {
            var line = inTimeOrder[probe * (inTimeOrder.Length - 1) / (probes - 1)];
            if (await send([line]) is null)
            {
                return false;
            }
        }

        return true;
    }
}
