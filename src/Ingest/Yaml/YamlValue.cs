using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>
/// A scalar, list or mapping with its line. A conversion that fails adds an error and gives null,
/// so a reader carries on and finds the file's other errors.
/// </summary>
internal sealed record YamlValue(YamlErrors Errors, int Line, string Key)
{
    public string? Scalar { get; init; }

    public IReadOnlyList<YamlValue>? Items { get; init; }

    public IReadOnlyList<YamlValue>? Entries { get; init; }

    public void Error(string message) => Errors.Add(Line, message);

    public string? Text() => Scalar is { Length: > 0 } ? Scalar : Wrong<string>("some text");

    public double? Number(double least = double.MinValue, double most = double.MaxValue)
    {
        if (
            double.TryParse(Scalar, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && number >= least
            && number <= most
        )
        {
            return number;
        }

        return Wrong<double?>(
            "a number" + Range(least, most) + (Scalar?.Contains(',') == true ? " with a decimal point" : "")
        );
    }

    public int? Integer(int least, int most)
    {
        if (
            int.TryParse(Scalar, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
            && number >= least
            && number <= most
        )
        {
            return number;
        }

        return Wrong<int?>($"a whole number from {least} to {most}");
    }

    public bool? Boolean() => bool.TryParse(Scalar, out var truth) ? truth : Wrong<bool?>("true or false");

    public TimeSpan? Duration(bool allowZero = false, double mostYears = 200)
    {
        if (!Durations.TryParse(Scalar, out var duration))
        {
            return Wrong<TimeSpan?>(Durations.Hint);
        }

        if (duration < TimeSpan.Zero || (duration == TimeSpan.Zero && !allowZero))
        {
            return Wrong<TimeSpan?>(allowZero ? "zero or longer" : "longer than zero");
        }

        if (duration.TotalDays <= mostYears * 365.25)
        {
            return duration;
        }

        return Wrong<TimeSpan?>($"at most {DisplayText.Number(mostYears)}y");
    }

    public TimeSpan? AtLeast(TimeSpan shortest)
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

        return Wrong<T?>("one of " + string.Join(", ", choices.Keys), Spelling.Suggestion(Scalar ?? "", choices.Keys));
    }

    /// <summary>The list's items. A lone scalar is a list of one.</summary>
    public IReadOnlyList<YamlValue> List() =>
        Items ?? (Scalar is { Length: > 0 } ? [this] : Wrong<IReadOnlyList<YamlValue>>("a list")) ?? [];

    /// <summary>The entries of a mapping whose keys are the user's own.</summary>
    public IReadOnlyList<YamlValue> Pairs() =>
        Entries ?? Wrong<IReadOnlyList<YamlValue>>("a mapping of keys to values") ?? [];

    /// <summary>A mapping with these keys; any other is an error.</summary>
    public YamlMapping Mapping(params string[] keys)
    {
        foreach (var entry in Pairs().Where(entry => !keys.Contains(entry.Key)))
        {
            var suggestion = Spelling.Suggestion(entry.Key, keys);
            entry.Error(
                $"unknown key '{entry.Key}'"
                    + (suggestion.Length > 0 ? suggestion : $"; the keys here are {string.Join(", ", keys)}")
            );
        }

        return new YamlMapping(this, keys);
    }

    private static string Range(double least, double most) =>
        (least > double.MinValue, most < double.MaxValue) switch
        {
            (true, true) => $" from {DisplayText.Number(least)} to {DisplayText.Number(most)}",
            (true, false) => $" of at least {DisplayText.Number(least)}",
            (false, true) => $" of at most {DisplayText.Number(most)}",
            _ => "",
        };

    private T? Wrong<T>(string expected, string suggestion = "")
    {
        var found = Scalar switch
        {
            "" => "empty",
            null => Items is null ? "a mapping" : "a list",
            _ => $"'{DisplayText.Printable(Scalar, 60)}'",
        };
        Error($"{Key} must be {expected}, but is {found}{suggestion}");
        return default;
    }
}
