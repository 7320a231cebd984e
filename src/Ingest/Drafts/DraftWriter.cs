using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Writes a telemetry profile as a commented model file, for the <c>init</c> command.</summary>
internal sealed partial class DraftWriter
{
    private const string Guidance = """
        # Whatever is marked "suggested" comes from the data alone, which cannot show what the hardware tolerates.
        # Put in the limits from its data sheets before you act on a forecast.
        """;

    private const string BlockGuidance = """
        # A block is a piece of hardware that fails, and is switched, as one. Channels are grouped here by their names:
        # regroup them, and give each block its spare units (reserves) and its mean time between failures (mtbf: 27000h).
        """;

    private const string Closing = """

        # As drafted, the system needs every block. To say otherwise:
        # structure: {all: [block-a, {any: [block-b, block-c]}]}
        """;

    // stale_after is at least twice nearly every gap between samples, and at least ten times the median gap.
    private const double LongGapQuantile = 0.999;
    private const double StaleAfterLongGaps = 2;
    private const double StaleAfterMedianGaps = 10;

    // A period outside this range is not suggested.
    private const double MinPeriodSeconds = 0.01;
    private const double MaxPeriodSeconds = 1e8;

    // A period is written in seconds up to two minutes, then in minutes up to ten hours, and then in hours.
    private const double WriteInMinutesFromSeconds = 2 * TimeSpan.SecondsPerMinute;
    private const double WriteInHoursFromSeconds = 10 * TimeSpan.SecondsPerHour;

    /// <summary>A period within this share of a day is written as exactly one day.</summary>
    private const double DayTolerance = 0.002;

    /// <summary>A larger value could round up to infinity when it is written.</summary>
    private const double MaxNominal = 1e300;

    private const int MaxWordCharacters = 30;

    private static readonly string[] RoundDurations =
    [
        "5min",
        "15min",
        "30min",
        "1h",
        "3h",
        "6h",
        "12h",
        "1d",
        "2d",
        "4d",
        "7d",
        "14d",
        "30d",
        "90d",
        "1y",
    ];

    private readonly StringBuilder _text = new();
    private readonly TelemetryProfile _profile;

    private DraftWriter(TelemetryProfile profile) => _profile = profile;

    /// <param name="origin">Where the data came from.</param>
    public static string Write(TelemetryProfile profile, string name, string origin, IReadOnlyList<Source> sources)
    {
        foreach (var channel in profile.Channels)
        {
            channel.SettleMissingCodes();
        }

        var draft = new DraftWriter(profile);
        draft.WriteHead(name, origin);
        draft.WriteBlocks();
        draft.WriteSources(sources);
        draft.WriteLine(Closing);
        return draft._text.ToString();
    }

    /// <summary>The part of a name before its last dot or slash: eps for eps.voltage.</summary>
    private static string BlockOf(ChannelProfile channel)
    {
        var lastSeparator = channel.Name.AsSpan().LastIndexOfAny('.', '/');
        var prefix = channel.Name[..Math.Max(0, lastSeparator)].Trim('/', '.', ' ');
        if (prefix.Length > 0)
        {
            return prefix.Replace('/', '-');
        }

        var wholeName = channel.Name.Trim('/').Replace('/', '-');
        return wholeName.Length > 0 ? wholeName : "block";
    }

    private static string Number(double value) => value.ToString("G12", CultureInfo.InvariantCulture);

    /// <summary>Writes text as a YAML scalar, in quotes unless it reads back the same without them.</summary>
    private static string Scalar(string text)
    {
        var isKeyword = text.ToUpperInvariant() is "TRUE" or "FALSE" or "NULL" or "YES" or "NO" or "ON" or "OFF";
        if (PlainScalar().IsMatch(text) && !isKeyword)
        {
            return text;
        }

        return $"\"{string.Concat(text.Select(Escaped))}\"";
    }

    private static string Escaped(char character)
    {
        if (character is '"' or '\\')
        {
            return $"\\{character}";
        }

        var isUnprintable = char.IsControl(character) || character is '\u2028' or '\u2029' or '\uFEFF' or >= '\uFFFE';
        return isUnprintable ? $"\\u{(int)character:x4}" : $"{character}";
    }

    private static string Period(double seconds)
    {
        if (Math.Abs((seconds / TimeSpan.SecondsPerDay) - 1) < DayTolerance)
        {
            return "1d";
        }

        var (count, unit) = seconds switch
        {
            < WriteInMinutesFromSeconds => (seconds, "s"),
            < WriteInHoursFromSeconds => (seconds / TimeSpan.SecondsPerMinute, "min"),
            _ => (seconds / TimeSpan.SecondsPerHour, "h"),
        };
        return string.Create(CultureInfo.InvariantCulture, $"{count:G5}{unit}");
    }

    private static double? StaleAfterSeconds(ChannelProfile channel)
    {
        if (channel.GapSeconds(LongGapQuantile) is not { } longGap)
        {
            return null;
        }

        return Math.Max(StaleAfterLongGaps * longGap, StaleAfterMedianGaps * channel.MedianGapSeconds()!.Value);
    }

    private static string RoundUp(double seconds)
    {
        bool IsLongEnough(string text) => Durations.TryParse(text, out var span) && span.TotalSeconds >= seconds;
        return Array.Find(RoundDurations, IsLongEnough) ?? RoundDurations[^1];
    }

    private static string Flow(Limits limits) =>
        $"{{dangerous: {Number(limits.Dangerous)}, critical: {Number(limits.Critical!.Value)}}}";

    [GeneratedRegex(@"^[A-Za-z_/°][A-Za-z0-9_./°-]*\z")]
    private static partial Regex PlainScalar();

    private void WriteLine(string line = "") => _text.Append(line.ReplaceLineEndings("\n")).Append('\n');

    private void WriteHead(string name, string origin)
    {
        var samples = DisplayText.Count(_profile.Samples, "sample");
        WriteLine($"# A draft by sparewatch init, from {DisplayText.Printable(origin)}:");
        WriteLine($"# {samples}, {DisplayText.Time(_profile.From)} to {DisplayText.Time(_profile.To)}.");
        WriteLine(Guidance);
        WriteLine($"version: {AssetModel.FormatVersion}");
        WriteLine($"name: {Scalar(name)}");
        WriteLine("horizon: 90d  # how far forecasts look");
        WriteLine("lead_time: 14d  # how long before a switch is due you want to hear of it");
        if (_profile.Channels.Max(StaleAfterSeconds) is { } seconds)
        {
            WriteLine($"stale_after: {RoundUp(seconds)}  # suggested: longer than nearly all silences in the data");
        }

        WriteLine();
    }

    private void WriteBlocks()
    {
        WriteLine(BlockGuidance);
        WriteLine("blocks:");
        var blocks = _profile.Channels.ToLookup(BlockOf);
        foreach (var id in blocks.Select(block => block.Key).Union(_profile.EventBlocks.Keys))
        {
            WriteLine($"  - id: {Scalar(id)}");
            WriteLine($"    reserves: {_profile.EventBlocks.GetValueOrDefault(id)}");
            if (blocks[id].Any())
            {
                WriteLine(blocks[id].All(channel => channel.IsStatus) ? "    # parameters:" : "    parameters:");
            }

            foreach (var channel in blocks[id])
            {
                WriteParameter(channel);
            }
        }
    }

    private void WriteParameter(ChannelProfile channel)
    {
        var name = Scalar(channel.Name);
        var words = string.Join(", ", channel.Words.Select(word => DisplayText.Printable(word, MaxWordCharacters)));
        if (channel.IsStatus)
        {
            WriteLine($"      # - {{channel: {name}, bad_values: []}}  # a status; list its bad values. Seen: {words}");
            return;
        }

        var seen = DisplayText.Count(channel.Numbers, "sample");
        if (channel.Numbers > 0)
        {
            seen += $", {Number(channel.Min)} to {Number(channel.Max)}";
        }

        if (channel.WordCount > 0)
        {
            seen += $"; {DisplayText.Count(channel.WordCount, "word")} not read ({words})";
        }

        WriteLine($"      - channel: {name}  # {seen}");
        if (_profile.Table[channel.Name].Symbol is { } unit)
        {
            WriteLine($"        unit: {Scalar(unit)}");
        }

        if (channel.MissingCodes.Count > 0)
        {
            var codes = string.Join(
                ", ",
                channel.MissingCodes.Select(code => code.ToString(CultureInfo.InvariantCulture))
            );
            var samples = DisplayText.Count(channel.MissingCount, "sample");
            WriteLine($"        missing: [{codes}]  # suggested: {samples} taken to mean 'no reading'");
        }

        if (channel.IsCounter)
        {
            WriteLine(
                "        # This rises like a counter, so it is only recorded. If it measures wear, give it limits."
            );
        }
        else if (channel.HasReadings)
        {
            WriteSuggestions(channel);
        }
    }

    private void WriteSuggestions(ChannelProfile channel)
    {
        var envelope = SuggestedLimits.For(channel);
        var nominal = Math.Clamp(envelope.Nominal, -MaxNominal, MaxNominal);
        WriteLine($"        nominal: {Number(nominal)}  # suggested: the median");
        var period = channel.PeriodSeconds();
        if (period is >= MinPeriodSeconds and < MaxPeriodSeconds)
        {
            WriteLine($"        period: {Period(period.Value)}  # suggested; if you know the orbit or cycle, put that");
        }

        if (envelope is { Low: { } low, High: { } high })
        {
            WriteLine($"        low: {Flow(low)}  # suggested");
            WriteLine($"        high: {Flow(high)}  # suggested");
        }
        else
        {
            var kind = channel.IsFlag ? "a flag" : "a constant";
            WriteLine($"        # No limits are suggested for {kind}, so this channel is only recorded.");
        }
    }

    private void WriteSources(IReadOnlyList<Source> sources)
    {
        if (sources.Count == 0)
        {
            return;
        }

        WriteLine();
        WriteLine(
            "# Suggested from the topics that were heard. Check which level names the asset; "
                + "times with no zone are UTC unless 'zone' is set."
        );
        WriteLine("sources:");
        foreach (var source in sources)
        {
            WriteLine($"  - topic: {Scalar(source.Topic)}");
            WriteLine($"    format: {DisplayText.Name(source.Format).Replace('_', '-')}");
            WriteSourceSetting("asset", source.Asset);
            WriteSourceSetting("channel", source.Channel);
            WriteSourceSetting("zone", source.Zone);
        }
    }

    private void WriteSourceSetting(string key, string? value)
    {
        if (value is not null)
        {
            WriteLine($"    {key}: {Scalar(value)}");
        }
    }
}
