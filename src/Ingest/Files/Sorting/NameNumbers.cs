using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>Gives each name a number, in the order in which the names first appear.</summary>
/// <param name="what">What the names are, in the plural, for an error message.</param>
internal sealed class NameNumbers(string what)
{
    private readonly NameTable<int?> _numbers = new();
    private readonly List<string> _names = [];

    public string this[int number] => _names[number];

    public int Of(string name) => _numbers.Find(name) ?? Add(name);

    private int Add(string name)
    {
        if (_names.Count == InputLimits.MaxNames)
        {
            throw new BadInputException(
                $"the files hold more than the limit of {InputLimits.MaxNames} different {what}, "
                    + $"such as '{Excerpt.Of(name)}'"
            );
        }

        _numbers.Add(name, _names.Count);
        _names.Add(name);
        return _names.Count - 1;
    }
}
