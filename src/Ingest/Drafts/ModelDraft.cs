using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Writes a survey as a commented model file.</summary>
internal sealed partial class ModelDraft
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

    private static readonly string[] RoundSilences =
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
    private readonly TelemetryProfile _survey;

    private ModelDraft(TelemetryProfile survey) => _survey = survey;

    /// <param name="origin">Where the data came from.</param>
    public static string Write(TelemetryProfile survey, string name, string origin, IReadOnlyList<Source> sources)
    {
        var draft = new ModelDraft(survey);
        draft.WriteHead(name, origin);
        draft.WriteBlocks();
        draft.WriteSources(sources);
        draft.Line(Closing);
        return draft._text.ToString();
    }

    /// <summary>The part of a name before its last dot or slash: eps for eps.voltage.</summary>
    private static string BlockOf(ChannelProfile channel)
    {
        if (
            channel.Name[..Math.Max(0, channel.Name.AsSpan().LastIndexOfAny('.', '/'))].Trim('/', '.', ' ') is
            { Length: > 0 } group
        )
        {
            return group.Replace('/', '-');
        }

        if (channel.Name.Trim('/').Replace('/', '-') is { Length: > 0 } own)
        {
            return own;
        }

        return "block";
    }

    private static string Number(double value) => value.ToString("G12", CultureInfo.InvariantCulture);

    private static string Text(string text)
    {
        if (
            Plain().IsMatch(text)
            && text.ToUpperInvariant() is not ("TRUE" or "FALSE" or "NULL" or "YES" or "NO" or "ON" or "OFF")
        )
        {
            return text;
        }

        return $"\"{string.Concat(text.Select(Escaped))}\"";
    }

    private static string Escaped(char character) =>
        character switch
        {
            '"' or '\\' => $"\\{character}",
            < ' ' or (>= '\u007F' and < '\u00A0') or '\u2028' or '\u2029' or '\uFEFF' or >= '\uFFFE' =>
                $"\\u{(int)character:x4}",
            _ => $"{character}",
        };

    private static string Period(double seconds)
    {
        var (unit, size) =
            seconds < 120 ? ("s", 1)
            : seconds < 36_000 ? ("min", 60)
            : ("h", 3600);

        if (Math.Abs((seconds / 86400) - 1) < 0.002)
        {
            return "1d";
        }

        return string.Create(CultureInfo.InvariantCulture, $"{seconds / size:G5}{unit}");
    }

    private static double? LongSilence(ChannelProfile channel)
    {
        if (channel.GapSeconds(0.999) is { } longest)
        {
            return Math.Max(2 * longest, 10 * channel.GapSeconds(0.5)!.Value);
        }

        return null;
    }

    [GeneratedRegex(@"^[A-Za-z_/°][A-Za-z0-9_./°-]*\z")]
    private static partial Regex Plain();

    private void Line(string line = "") => _text.Append(line.ReplaceLineEndings("\n")).Append('\n');

    private void WriteHead(string name, string origin)
    {
        Line($"# A draft by sparewatch init, from {DisplayText.Printable(origin)}:");
        Line(
            $"# {DisplayText.Count(_survey.Samples, "sample")}, {DisplayText.Time(_survey.From)} to {DisplayText.Time(_survey.To)}."
        );
        Line(Guidance);
        Line($"version: {AssetModel.FormatVersion}");
        Line($"name: {Text(name)}");
        Line("horizon: 90d  # how far forecasts look");
        Line("lead_time: 14d  # how long before a switch is due you want to hear of it");
        var silence = _survey.Channels.Max(LongSilence);
        if (silence is not null)
        {
            var round = Array.Find(RoundSilences, text =>
                Durations.TryParse(text, out var span) && span.TotalSeconds >= silence
            ) ?? RoundSilences[^1];
            Line($"stale_after: {round}  # suggested: longer than nearly all silences in the data");
        }

        Line();
    }

    private void WriteBlocks()
    {
        Line(BlockGuidance);
        Line("blocks:");
        var blocks = _survey.Channels.ToLookup(BlockOf);
        foreach (var id in blocks.Select(block => block.Key).Union(_survey.EventBlocks.Keys))
        {
            Line($"  - id: {Text(id)}");
            Line($"    reserves: {_survey.EventBlocks.GetValueOrDefault(id)}");
            if (blocks[id].Any())
            {
                Line(blocks[id].All(channel => channel.IsStatus) ? "    # parameters:" : "    parameters:");
            }

            foreach (var channel in blocks[id])
            {
                WriteParameter(channel);
            }
        }
    }

    private void WriteParameter(ChannelProfile channel)
    {
        var words = string.Join(", ", channel.Words.Select(word => DisplayText.Printable(word, 30)));
        if (channel.IsStatus)
        {
            Line(
                $"      # - {{channel: {Text(channel.Name)}, bad_values: []}}  # a status; list its bad values. Seen: {words}"
            );
            return;
        }

        var passedOver =
            channel.WordCount > 0 ? $"; {DisplayText.Count(channel.WordCount, "word")} not read ({words})" : "";
        var seen =
            $"{DisplayText.Count(channel.Numbers, "sample")}, {Number(channel.Least)} to {Number(channel.Greatest)}";
        Line($"      - channel: {Text(channel.Name)}  # {seen}{passedOver}");
        if (_survey.Table[channel.Name].Symbol is { } unit)
        {
            Line($"        unit: {Text(unit)}");
        }

        var envelope = SuggestedLimits.For(channel);
        Line($"        nominal: {Number(Math.Clamp(envelope.Nominal, -1e300, 1e300))}  # suggested: the median");
        if (channel.PeriodSeconds() is >= 0.01 and < 1e8 and var period)
        {
            Line($"        period: {Period(period)}  # suggested; if you know the orbit or cycle, put that");
        }

        if (envelope is { Low: { } low, High: { } high })
        {
            Line($"        low: {{dangerous: {Number(low.Dangerous)}, critical: {Number(low.Critical)}}}  # suggested");
            Line(
                $"        high: {{dangerous: {Number(high.Dangerous)}, critical: {Number(high.Critical)}}}  # suggested"
            );
        }
        else
        {
            Line(
                $"        # No limits are suggested for {(channel.IsFlag ? "a flag" : "a constant")}, so this channel is only recorded."
            );
        }
    }

    private void WriteSources(IReadOnlyList<Source> sources)
    {
        if (sources.Count == 0)
        {
            return;
        }

        Line();
        Line(
            "# Suggested from the topics that were heard. Check which level names the asset; times with no zone are UTC unless 'zone' is set."
        );
        Line("sources:");
        foreach (var source in sources)
        {
            Line($"  - topic: {Text(source.Topic)}");
            Line($"    format: {DisplayText.Name(source.Format).Replace('_', '-')}");
            (string Key, string? Value)[] settings =
            [
                ("asset", source.Asset),
                ("channel", source.Channel),
                ("zone", source.Zone),
            ];
            foreach (var (key, value) in settings.Where(setting => setting.Value is not null))
            {
                Line($"    {key}: {Text(value!)}");
            }
        }
    }
}
