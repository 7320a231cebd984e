using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>
/// A scalar, list or mapping with its line. A conversion that fails adds an error and gives null,
/// so a reader carries on and finds the file's other errors.
/// </summary>
/// <param name="Key">What errors call the value: its key, or a phrase such as "a block".</param>
internal sealed record YamlValue(YamlErrors Errors, int Line, string Key)
{
    /// <summary>A duration may be this long unless its reader says otherwise.</summary>
    private const double DefaultMaxYears = 200;

    private const double DaysPerYear = 365.25;
    private const int MaxQuotedCharacters = 60;

    public string? Scalar { get; init; }

    public IReadOnlyList<YamlValue>? Items { get; init; }

    public IReadOnlyList<YamlValue>? Entries { get; init; }

    /// <summary>Finds a mapping's entry, without checking its other keys.</summary>
    public YamlValue? Entry(string key) => Entries?.FirstOrDefault(entry => entry.Key == key);

    public void Error(string message) => Errors.Add(Line, message);

    public string? Text() => Scalar is { Length: > 0 } ? Scalar : Reject<string>("some text");

    public double? Number(double min = double.MinValue, double max = double.MaxValue)
    {
        var isNumber = double.TryParse(Scalar, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (isNumber && number >= min && number <= max)
        {
            return number;
        }

        var commaHint = Scalar?.Contains(',') == true ? " with a decimal point" : "";
        return Reject<double?>($"a number{DescribeRange(min, max)}{commaHint}");
    }

    public int? Integer(int min, int max)
    {
        var isInteger = int.TryParse(Scalar, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number);
        if (isInteger && number >= min && number <= max)
        {
            return number;
        }

        return Reject<int?>($"a whole number from {min} to {max}");
    }

    public bool? Boolean() => bool.TryParse(Scalar, out var truth) ? truth : Reject<bool?>("true or false");

    public TimeSpan? Duration(bool allowZero = false, double maxYears = DefaultMaxYears)
    {
        if (!Durations.TryParse(Scalar, out var duration))
        {
            return Reject<TimeSpan?>(Durations.Hint);
        }

        if (duration < TimeSpan.Zero || (duration == TimeSpan.Zero && !allowZero))
        {
            return Reject<TimeSpan?>(allowZero ? "zero or longer" : "longer than zero");
        }

        if (duration.TotalDays <= maxYears * DaysPerYear)
        {
            return duration;
        }

        return Reject<TimeSpan?>($"at most {DisplayText.Number(maxYears)}y");
    }

    /// <summary>Reads a duration that has a lower bound.</summary>
    public TimeSpan? DurationAtLeast(TimeSpan shortest)
    {
        var duration = Duration();
        if (duration < shortest)
        {
            Error($"{Key} must be at least {Durations.Exact(shortest)}");
        }

        return duration;
    }

    /// <summary>An enum member, written in lower case with hyphens between its words.</summary>
    public T? Choice<T>()
        where T : struct, Enum
    {
        var choices = Enum.GetValues<T>().ToDictionary(choice => DisplayText.Name(choice).Replace('_', '-'));
        if (Scalar is not null && choices.TryGetValue(Scalar.Replace('_', '-'), out var chosen))
        {
            return chosen;
        }

        return Reject<T?>("one of " + string.Join(", ", choices.Keys), Spelling.Suggestion(Scalar ?? "", choices.Keys));
    }

    /// <summary>The list's items. A lone scalar is a list of one.</summary>
    public IReadOnlyList<YamlValue> List()
    {
        if (Items is not null)
        {
            return Items;
        }

        if (Scalar is { Length: > 0 })
        {
            return [this];
        }

        ReportExpected("a list");
        return [];
    }

    /// <summary>The entries of a mapping whose keys are the user's own.</summary>
    public IReadOnlyList<YamlValue> Pairs()
    {
        if (Entries is not null)
        {
            return Entries;
        }

        ReportExpected("a mapping of keys to values");
        return [];
    }

    /// <summary>A mapping with these keys; any other is an error.</summary>
    public YamlMapping Mapping(params string[] keys)
    {
        foreach (var entry in Pairs().Where(entry => !keys.Contains(entry.Key)))
        {
            var suggestion = Spelling.Suggestion(entry.Key, keys);
            var hint = suggestion.Length > 0 ? suggestion : $"; the keys here are {string.Join(", ", keys)}";
            entry.Error($"unknown key '{entry.Key}'{hint}");
        }

        return new YamlMapping(this, keys);
    }

    private static string DescribeRange(double min, double max) =>
        (min > double.MinValue, max < double.MaxValue) switch
        {
            (true, true) => $" from {DisplayText.Number(min)} to {DisplayText.Number(max)}",
            (true, false) => $" of at least {DisplayText.Number(min)}",
            (false, true) => $" of at most {DisplayText.Number(max)}",
            _ => "",
        };

    /// <summary>Reports a failed conversion, and gives null as its result.</summary>
    private T? Reject<T>(string expected, string suggestion = "")
    {
        ReportExpected(expected, suggestion);
        return default;
    }

    private void ReportExpected(string expected, string suggestion = "")
    {
        var found = Scalar switch
        {
            "" => "empty",
            null when Items is null => "a mapping",
            null => "a list",
            _ => $"'{DisplayText.Printable(Scalar, MaxQuotedCharacters)}'",
        };
        Error($"{Key} must be {expected}, but is {found}{suggestion}");
    }
}
