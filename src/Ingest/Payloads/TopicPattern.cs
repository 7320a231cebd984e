namespace Sparewatch.Ingest.Payloads;

/// <summary>An MQTT topic filter whose wildcards may have names: <c>plant/{asset}/+/data/#</c>.</summary>
internal sealed class TopicPattern
{
    private const int MaxCharacters = 1000;

    private readonly string[] _levels;

    /// <summary>For each level, its index in <see cref="Captures"/>, or -1.</summary>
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

    /// <summary>The names of the wildcards, from left to right.</summary>
    public string[] Captures { get; }

    /// <summary>The plain MQTT filter, with a plus sign for each name.</summary>
    public string Filter { get; }

    /// <summary>Returns why this is not a pattern, or null when it is one.</summary>
    public static string? FindFault(string pattern)
    {
        if (pattern.Length is 0 or > MaxCharacters || pattern.Any(char.IsControl))
        {
            return $"a topic must be 1 to {MaxCharacters} characters, none of them a control character";
        }

        var levels = pattern.Split('/');
        if (levels[0] == "$share")
        {
            return "a shared subscription would split an asset's samples among subscribers";
        }

        if (levels.AsSpan(..^1).Contains("#"))
        {
            return "'#' can only be the last level of a topic";
        }

        if (Array.Find(levels, MixesWildcardAndText) is { } mixed)
        {
            return $"a wildcard or a {{name}} must be a whole level of the topic, but here is part of '{mixed}'";
        }

        var repeated = levels.Where(IsCapture).CountBy(level => level).FirstOrDefault(count => count.Value > 1).Key;
        return repeated is null ? null : $"{repeated} stands twice in the topic";
    }

    /// <summary>
    /// Merges overlapping patterns into wider filters, until no topic matches two of them. A broker may otherwise
    /// deliver a message once for each filter.
    /// </summary>
    public static List<string> MergeOverlapping(IEnumerable<TopicPattern> patterns)
    {
        var disjoint = new List<TopicPattern>();
        foreach (var pattern in patterns)
        {
            var merged = pattern;
            while (disjoint.Find(merged.Overlaps) is { } other)
            {
                disjoint.Remove(other);
                merged = merged.Union(other);
            }

            disjoint.Add(merged);
        }

        return disjoint.ConvertAll(pattern => pattern.Filter);
    }

    /// <param name="captured">Receives the place in the topic of each of <see cref="Captures"/>.</param>
    public bool Match(ReadOnlySpan<char> topic, Span<Range> captured)
    {
        // In MQTT, a leading wildcard does not match a broker's own topics, such as $SYS.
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

    private static bool MixesWildcardAndText(string level) =>
        !IsCapture(level) && level is not ("+" or "#") && level.AsSpan().ContainsAny("+#{}");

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

            var canBeEqual = mine == theirs || mine == "+" || theirs == "+";
            if (mine is null || theirs is null || !canBeEqual)
            {
                return false;
            }
        }
    }

    /// <summary>Returns one pattern that covers two that overlap.</summary>
    private TopicPattern Union(TopicPattern other)
    {
        var shared = _levels
            .Zip(other._levels)
            .TakeWhile(pair => pair.First != "#" && pair.Second != "#")
            .Select(pair => pair.First == pair.Second ? pair.First : "+");
        var isOpenEnded = _levels[^1] == "#" || other._levels[^1] == "#";
        return new(string.Join('/', isOpenEnded ? shared.Append("#") : shared));
    }
}
