using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models.Editing;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>Edits to the <c>units</c> of the block at a path. A unit is a bare name or a mapping.</summary>
internal static class UnitEdits
{
    private const int Letters = 26;

    public static IReadOnlyList<YamlValue> UnitsOf(this ModelDraft draft, object[] block) =>
        draft.Yaml[[.. block, "units"]]?.Items ?? [];

    public static object[] NamePath(this ModelDraft draft, object[] block, int unit)
    {
        if (draft.Yaml[[.. block, "units", unit]]?.Entries is null)
        {
            return [.. block, "units", unit];
        }

        return [.. block, "units", unit, "name"];
    }

    /// <summary>Turns a number of reserves into as many units, and one more for the primary.</summary>
    public static ModelDraft NameUnits(this ModelDraft draft, object[] block)
    {
        object[] reserves = [.. block, "reserves"];
        if (!int.TryParse(draft.Yaml[reserves]?.Scalar ?? "0", out var count) || count is < 0 or >= Letters)
        {
            throw new BadInputException($"This takes from 0 to {Letters - 1} reserves; name more in the text.");
        }

        var names = string.Join(", ", Enumerable.Range(0, count + 1).Select(LetterOf));
        return new(draft.Yaml.Remove(reserves).Set([.. block, "units"], $"[{names}]"));
    }

    public static ModelDraft AddUnit(this ModelDraft draft, object[] block)
    {
        var taken = draft.UnitsOf(block).Select((_, unit) => draft.Yaml[draft.NamePath(block, unit)]?.Scalar).ToList();
        var name = Enumerable
            .Range(0, taken.Count + 1)
            .Select(LetterOf)
            .First(letter => !taken.Exists(other => Block.IsSameUnitName(letter, other ?? "")));
        return new(draft.Yaml.Append([.. block, "units"], name));
    }

    /// <summary>Only the last can go, since the others' numbers, and with them their histories, would shift.</summary>
    public static ModelDraft RemoveLastUnit(this ModelDraft draft, object[] block)
    {
        var count = draft.UnitsOf(block).Count;
        return new(draft.Yaml.Remove(count > 1 ? [.. block, "units", count - 1] : [.. block, "units"]));
    }

    public static ModelDraft RenameUnit(this ModelDraft draft, object[] block, int unit, string name)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new BadInputException("A unit needs a name.");
        }

        return draft.Set(draft.NamePath(block, unit), name);
    }

    /// <param name="channel">Empty for the shared one.</param>
    public static ModelDraft SetOwnChannel(this ModelDraft draft, object[] unit, string parameter, string channel)
    {
        if (draft.Yaml[unit] is { Scalar: { } name } && !string.IsNullOrWhiteSpace(channel))
        {
            draft = new(draft.Yaml.Set(unit, $"{{name: {YamlFlow.Of(name)}}}"));
        }

        return draft.Set([.. unit, "channels", parameter], channel);
    }

    /// <summary>The units' own channels follow, since they are listed under the parameter's name.</summary>
    public static ModelDraft RenameParameter(this ModelDraft draft, object[] block, int parameter, string name)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new BadInputException("A parameter needs a channel.");
        }

        var renamed = OwnChannels(draft, block, parameter)
            .Aggregate(draft.Yaml, (yaml, path) => yaml.RenameKey(path, name.Trim()));
        return new ModelDraft(renamed).Set([.. block, "parameters", parameter, "channel"], name);
    }

    public static ModelDraft RemoveParameter(this ModelDraft draft, object[] block, int parameter) =>
        OwnChannels(draft, block, parameter)
            .Aggregate(draft, (edited, path) => edited.Set(path, ""))
            .Set([.. block, "parameters", parameter], "");

    private static string LetterOf(int unit) => unit < Letters ? $"{(char)('A' + unit)}" : $"unit-{unit}";

    private static List<object[]> OwnChannels(ModelDraft draft, object[] block, int parameter)
    {
        var name = draft.Yaml[[.. block, "parameters", parameter, "channel"]]?.Scalar ?? "";
        var paths = draft.UnitsOf(block).Select((_, unit) => (object[])[.. block, "units", unit, "channels", name]);
        return [.. paths.Where(path => draft.Yaml[path] is not null)];
    }
}
