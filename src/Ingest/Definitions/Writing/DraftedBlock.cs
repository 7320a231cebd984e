using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>The parameters of one space system or packet, as a block of a model.</summary>
internal sealed record DraftedBlock(string Id, IReadOnlyList<DefinedParameter> Parameters)
{
    /// <summary>
    /// Groups parameters into blocks. If there would be too many, the innermost groups join their parents.
    /// </summary>
    public static List<DraftedBlock> Of(IReadOnlyList<DefinedParameter> parameters)
    {
        var depth = parameters.Select(parameter => parameter.Group.Count).DefaultIfEmpty(1).Max();
        var groups = Group(parameters, depth);
        while (groups.Count > BlockReader.MaxBlocks && depth > 1)
        {
            depth--;
            groups = Group(parameters, depth);
        }

        // A block is named without its outermost system or its target, unless that alone tells it from another.
        var shortIds = groups.CountBy(group => ShortId(group.Key)).ToDictionary();
        return groups.ConvertAll(group =>
        {
            var shortId = ShortId(group.Key);
            return new DraftedBlock(shortIds[shortId] == 1 ? shortId : group.Key, [.. group]);
        });
    }

    /// <summary>Writes the block as an item of a list, in lines that are not yet indented.</summary>
    public IEnumerable<string> Lines() =>
        [
            $"- id: {YamlFlow.Of(Id)}",
            "  parameters:",
            .. Parameters.SelectMany(ParameterText.Lines).Select(line => $"    {line}"),
        ];

    public string Flow() =>
        $"{{id: {YamlFlow.Of(Id)}, parameters: [{string.Join(", ", Parameters.Select(ParameterText.Flow))}]}}";

    private static string ShortId(string path) => path[(path.IndexOf('.') + 1)..];

    private static List<IGrouping<string, DefinedParameter>> Group(
        IEnumerable<DefinedParameter> parameters,
        int depth
    ) => [.. parameters.GroupBy(parameter => PathOf(parameter, depth))];

    /// <summary>
    /// The channel holds all but the last step of the group, and is a valid name. So those steps are too.
    /// </summary>
    private static string PathOf(DefinedParameter parameter, int depth)
    {
        var path = string.Join('.', parameter.Group.Take(depth));
        return Names.Fault(path) is null ? path : string.Join('.', parameter.Group.SkipLast(1).Take(depth));
    }
}
