namespace Sparewatch.Ingest.Payloads;

/// <summary>An MQTT topic filter whose wildcards may have names: <c>plant/{asset}/+/data/#</c>.</summary>
internal sealed class TopicPattern
{
    private readonly string[] _levels;
    private readonly int[] _captureOfLevel;

    public TopicPattern(string pattern)
    {
        var written = pattern.Split('/');
        _levels = Array.ConvertAll(written, level => IsCapture(level) ? "+" : level);
        Captures = [.. written.Where(IsCapture).Select(level => level[1..^1])];
        _captureOfLevel = Array.ConvertAll(written, level =>
            IsCapture(level) ? Array.IndexOf(Captures, level[1..^1]) : -1
        );
        Filter = string.Join('/', _levels);
    }

    public string[] Captures { get; }

    /// <summary>What to subscribe to.</summary>
    public string Filter { get; }

    /// <summary>Why this is no pattern, or null when it is one.</summary>
    public static string? Fault(string pattern)
    {
        var levels = pattern.Split('/');
        return levels switch
        {
            _ when pattern.Length is 0 or > 1000 || pattern.Any(char.IsControl) =>
                "a topic must be 1 to 1000 characters, none of them a control character",
            ["$share", ..] => "a shared subscription would split an asset's samples among subscribers",
            _ when levels.AsSpan(..^1).Contains("#") => "'#' can only be the last level of a topic",
            _ when Array.Find(levels, level =>
                    !IsCapture(level) && level is not ("+" or "#") && level.AsSpan().ContainsAny("+#{}")
                )
                    is { } mixed =>
                $"a wildcard or a {{name}} must be a whole level of the topic, but here is part of '{mixed}'",
            _ when levels.Where(IsCapture).CountBy(level => level).FirstOrDefault(count => count.Value > 1).Key
                    is { } twice => $"{twice} stands twice in the topic",
            _ => null,
        };
    }

    /// <summary>Filters that cover all these and of which no two share a topic, since a broker may deliver a message once for each.</summary>
    public static List<string> Disjoint(IEnumerable<TopicPattern> patterns)
    {
        var apart = new List<TopicPattern>();
        foreach (var pattern in patterns)
        {
            var merged = pattern;
            while (apart.Find(merged.Overlaps) is { } other)
            {
                apart.Remove(other);
                merged = merged.Union(other);
            }

            apart.Add(merged);
        }

        return apart.ConvertAll(pattern => pattern.Filter);
    }

    /// <param name="captured">Receives the place in the topic of each of <see cref="Captures"/>.</param>
    public bool Match(ReadOnlySpan<char> topic, Span<Range> captured)
    {
        if (topic is ['$', ..] && _levels[0] is "+" or "#")
        {
            return false;
        }

        var level = 0;
        foreach (var range in topic.Split('/'))
        {
            if (level == _levels.Length || _levels[level] == "#")
            {
                return level < _levels.Length;
            }

            if (_captureOfLevel[level] >= 0)
            {
                captured[_captureOfLevel[level]] = range;
            }
            else if (_levels[level] != "+" && !topic[range].SequenceEqual(_levels[level]))
            {
                return false;
            }

            level++;
        }

        return level == _levels.Length || _levels[level] == "#";
    }

    /// <summary>Whether every topic of the other pattern matches this one.</summary>
    public bool Covers(TopicPattern other) => Overlaps(other) && Union(other).Filter == Filter;

    private static bool IsCapture(string level) =>
        level is ['{', _, .., '}'] && !level.AsSpan(1..^1).ContainsAny("+#{}");

    private bool Overlaps(TopicPattern other)
    {
        if (_levels[0].StartsWith('$') != other._levels[0].StartsWith('$'))
        {
            return false;
        }

        for (var level = 0; ; level++)
        {
            var mine = _levels.ElementAtOrDefault(level);
            var theirs = other._levels.ElementAtOrDefault(level);
            if (mine == "#" || theirs == "#" || (mine is null && theirs is null))
            {
                return true;
            }

            if (mine is null || theirs is null || (mine != theirs && mine != "+" && theirs != "+"))
            {
                return false;
            }
        }
    }

    private TopicPattern Union(TopicPattern other)
    {
        var shared = _levels
            .Zip(other._levels)
            .TakeWhile(pair => pair.First != "#" && pair.Second != "#")
            .Select(pair => pair.First == pair.Second ? pair.First : "+");
        return new(string.Join('/', _levels[^1] == "#" || other._levels[^1] == "#" ? shared.Append("#") : shared));
    }
}
