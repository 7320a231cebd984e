namespace Sparewatch.Tests;

/// <summary>Compares the names that users' programs and stored data depend on with a list in the repository.</summary>
internal static class PinnedNames
{
    public static void AssertListedIn(string relativePath, IEnumerable<string> actual)
    {
        var listed = File.ReadLines(Repository.PathOf(relativePath)).Where(line => !line.StartsWith('#')).ToList();
        var present = actual.Distinct().Order(StringComparer.Ordinal).ToList();
        var gone = listed.Except(present).Select(line => $"- {line}");
        var unlisted = present.Except(listed).Select(line => $"+ {line}");
        var differences = string.Join('\n', gone.Concat(unlisted));
        Assert.True(
            differences.Length == 0,
            $"{relativePath} differs from the code. Add new names to it, and never drop a released one.\n{differences}"
        );
    }
}
