using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>Collects a file's errors, so that the user sees them all at once.</summary>
internal sealed class YamlErrors(string file)
{
    // These keep the report of a badly broken file readable.
    private const int MaxErrorsShown = 100;
    private const int MaxMessageCharacters = 400;

    private readonly List<(int Line, string Message)> _errors = [];

    public int Count => _errors.Count;

    public IEnumerable<(int Line, string Message)> InOrder => _errors.Distinct().OrderBy(error => error.Line);

    public void Add(int line, string message) =>
        _errors.Add((line, DisplayText.Printable(message, MaxMessageCharacters)));

    public void ThrowIfAny()
    {
        if (Count > 0)
        {
            var lines = InOrder.Select(error => $"{file}:{error.Line}: {error.Message}").ToList();
            var more = lines.Count > MaxErrorsShown ? $"\nand {lines.Count - MaxErrorsShown} more" : "";
            throw new BadInputException(string.Join('\n', lines.Take(MaxErrorsShown)) + more);
        }
    }
}
