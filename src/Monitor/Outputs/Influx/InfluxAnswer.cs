using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>What InfluxDB said about a write that it did not take whole, in the wording of any version.</summary>
/// <remarks>
/// Versions 1 and 2 quote the lines that they cannot parse, and count those that they drop for another reason.
/// Version 3 gives the numbers of the lines, as a list in Core and Enterprise and as text in its hosted editions.
/// </remarks>
internal sealed partial class InfluxAnswer
{
    /// <summary>An answer can quote every bad line, so only its start goes into an error.</summary>
    public const int MaxQuotedCharacters = 300;

    private readonly List<int> _listedNumbers = [];

    public InfluxAnswer(HttpStatusCode status, string body)
    {
        Status = status;
        var document = ParseJson(body);
        var error = TextOf(document, "message") ?? TextOf(document, "error");
        IsJson = error is not null;

        // Version 3 gives some errors as plain text. A page of HTML is some other server's, and says nothing of use.
        Text = error ?? (body.TrimStart().StartsWith('<') ? "" : body.Trim());
        var listed = ListedLinesOf(document);
        if (listed.Count > 0)
        {
            Text += $": {TextOf(listed[0], "error_message")}";
            _listedNumbers.AddRange(listed.Select(line => NumberOf(TextOf(line, "line_number"))));
        }
    }

    public HttpStatusCode Status { get; }

    public string Text { get; }

    /// <summary>The text, made fit for a log.</summary>
    public string Cause =>
        Text == "" && IsTooLarge ? "the request is too large" : DisplayText.Printable(Text, MaxQuotedCharacters);

    /// <summary>Early releases of version 3 say so with status 500.</summary>
    public bool IsTooLarge =>
        Status == HttpStatusCode.RequestEntityTooLarge || Text.StartsWith("max request size", StringComparison.Ordinal);

    /// <summary>Whether the same lines would get this answer again, however long one waited.</summary>
    public bool IsRefusal =>
        Status switch
        {
            _ when IsTooLarge => true,

            // Hosted editions of version 3 have used 201 for a partial write, and 2.0 used 500.
            HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity or HttpStatusCode.Created => IsJson
                && !AboutSettings().IsMatch(Text),
            HttpStatusCode.InternalServerError => DroppedCount is not null,
            _ => false,
        };

    /// <summary>Whether the text blames the lines. A gateway's "bad request" does not.</summary>
    public bool BlamesLines => IsTooLarge || AboutLines().IsMatch(Text);

    /// <summary>Whether it comes from a route by which version 3 imitates version 1 or 2.</summary>
    public bool IsFromCompatibleRoute => CompatibleRouteWording().IsMatch(Text);

    /// <summary>How many lines were dropped, if the answer says that all the others are stored.</summary>
    public int? DroppedCount => PartialWrite().Match(Text) is { Success: true } match ? NumberIn(match) : null;

    private bool IsJson { get; }

    /// <summary>Finds the lines that the answer quotes or numbers. There may be more bad lines than these.</summary>
    /// <returns>Their indexes in the request.</returns>
    public HashSet<int> FindNamedLines(IReadOnlyList<string> request)
    {
        var numbers = _listedNumbers.Concat(NumberedLine().Matches(Text).Select(NumberIn));
        var numbered = numbers.Where(number => number >= 1 && number <= request.Count).Select(number => number - 1);
        var quotes = QuotedLine().Matches(Text).Select(match => match.Groups[1].Value).ToHashSet();
        var quoted = Enumerable.Range(0, request.Count).Where(index => quotes.Contains(request[index]));
        return [.. numbered, .. quoted];
    }

    /// <summary>
    /// Matches an error about the request rather than its lines. Better settings fix it, so no line may be given up.
    /// </summary>
    [GeneratedRegex(
        @"Adding a new database would exceed"
            + @"|^(?!.*(?:partial write|pars(?:e|ing)|writing points))"
            + @".*\b(?:org|orgID|organization|bucket|database|db|precision)\b",
        RegexOptions.Singleline
    )]
    private static partial Regex AboutSettings();

    [GeneratedRegex(
        @"\b(?:pars|line|point|field|column|schema|tag|timestamp|retention|series|measurement|table|partial write)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex AboutLines();

    [GeneratedRegex("^(?:parsing failed for write_lp endpoint|line protocol parsing error|write buffer error)")]
    private static partial Regex CompatibleRouteWording();

    /// <summary>
    /// Newer releases go on after the count. Lines that cannot be parsed are quoted, and not counted.
    /// </summary>
    [GeneratedRegex(@"^[\w :]*partial write: (?!unable to parse).* dropped=([1-9]\d{0,8})(?: for [^=]*)?$")]
    private static partial Regex PartialWrite();

    [GeneratedRegex(@"^[\w :]*unable to parse '(.*)': ", RegexOptions.Multiline)]
    private static partial Regex QuotedLine();

    /// <summary>
    /// Each number starts a line of the text, or follows its heading. So a quoted value cannot pass for one.
    /// </summary>
    [GeneratedRegex(
        @"^(?:[\w :,]*line\(s\):)? *(?:error \w+ )?line (\d{1,9})(?: \(1-based\))?:",
        RegexOptions.Multiline
    )]
    private static partial Regex NumberedLine();

    private static int NumberIn(Match match) => NumberOf(match.Groups[1].Value);

    private static int NumberOf(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0;

    private static JsonElement ParseJson(string body)
    {
        try
        {
            return JsonSerializer.Deserialize<JsonElement>(body);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private static JsonElement PropertyOf(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var value) ? value : default;

    private static string? TextOf(JsonElement parent, string name) =>
        PropertyOf(parent, name) is { ValueKind: not JsonValueKind.Undefined } value ? value.ToString().Trim() : null;

    /// <summary>
    /// Version 3 lists every bad line of a partial write, but only the first of a write that it rejects.
    /// </summary>
    private static List<JsonElement> ListedLinesOf(JsonElement document)
    {
        var data = PropertyOf(document, "data");
        return data.ValueKind switch
        {
            JsonValueKind.Array => [.. data.EnumerateArray()],
            JsonValueKind.Object => [data],
            _ => [],
        };
    }
}
