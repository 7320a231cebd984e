using System.IO.Enumeration;

namespace Sparewatch.Core.Models;

/// <summary>Matches asset names to patterns, in which <c>*</c> is any text and <c>?</c> any one character.</summary>
internal static class AssetPattern
{
    /// <summary>Bounds the work of <see cref="Combinations"/>. A thousand prefixes need a tenth of it.</summary>
    private const int MaxStates = 50_000;

    public static bool IsPattern(string name) => name.AsSpan().ContainsAny('*', '?');

    public static bool Matches(string pattern, string asset) =>
        FileSystemName.MatchesSimpleExpression(pattern, asset, ignoreCase: false);

    /// <summary>Finds each set of the patterns that one name can match, with a shortest such name.</summary>
    /// <remarks>
    /// This is the subset construction. A state is the set of places in the patterns that a name can have reached, and
    /// names grow by one character at a time until no new state appears.
    /// </remarks>
    /// <returns>The patterns by their indexes, or null if they overlap in too many ways.</returns>
    public static List<(int[] Patterns, string Example)>? Combinations(IReadOnlyList<string> patterns)
    {
        var found = new Dictionary<string, (int[] Patterns, string Example)>();
        var seen = new HashSet<string>();
        var waiting = new Queue<(string Name, List<Place> Places)>();
        waiting.Enqueue(("", SkipStars(patterns.Select((pattern, index) => new Place(index, pattern)))));
        while (waiting.TryDequeue(out var state))
        {
            foreach (var character in DistinctNextCharacters(state.Places))
            {
                var places = SkipStars(state.Places.Where(place => place.Takes(character)).Select(place => place.Next));
                if (places.Count == 0 || !seen.Add(string.Join(' ', places.Select(place => place.Key))))
                {
                    continue;
                }

                var name = state.Name + character;
                waiting.Enqueue((name, places));
                int[] matched = [.. places.Where(place => place.Rest == "").Select(place => place.Pattern)];
                if (matched.Length > 0)
                {
                    found.TryAdd(string.Join(' ', matched), (matched, name));
                }
            }

            if (seen.Count > MaxStates)
            {
                return null;
            }
        }

        return [.. found.Values];
    }

    /// <summary>Each character that a pattern expects next, and one that stands for all others.</summary>
    private static List<char> DistinctNextCharacters(List<Place> places)
    {
        var expected = places.Where(place => place.Rest is [not ('*' or '?'), ..]).Select(place => place.Rest[0]);
        var characters = expected.Distinct().ToList();
        var other = '1';
        while (characters.Contains(other) || other == '?')
        {
            other++;
        }

        return [other, .. characters];
    }

    /// <summary>Adds the places that are reached when a star stands for no text.</summary>
    private static List<Place> SkipStars(IEnumerable<Place> places) =>
        [
            .. places
                .SelectMany(place => new[] { place, place with { Rest = place.Rest.TrimStart('*') } })
                .Distinct()
                .OrderBy(place => place.Key),
        ];

    /// <summary>What is left to match of one pattern.</summary>
    private readonly record struct Place(int Pattern, string Rest)
    {
        public (int Pattern, int Left) Key => (Pattern, Rest.Length);

        public Place Next => Rest[0] == '*' ? this : this with { Rest = Rest[1..] };

        public bool Takes(char character) => Rest != "" && (Rest[0] is '*' or '?' || Rest[0] == character);
    }
}
