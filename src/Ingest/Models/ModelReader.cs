using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads a model's text, reporting every error at once.</summary>
internal static class ModelReader
{
    /// <summary>When the horizon is shorter than the default lead time, the lead time is a sixth of it.</summary>
    private const int ShortHorizonLeadTimes = 6;

    public static AssetModel Parse(string text, string file = "model")
    {
        var errors = new YamlErrors(file);
        var model = Read(text, errors);
        errors.ThrowIfAny();
        return model!;
    }

    /// <returns>Null when there are errors.</returns>
    public static AssetModel? Read(string text, YamlErrors errors)
    {
        if (YamlDocument.Parse(text, "the model", errors) is not { } root)
        {
            return null;
        }

        if (root.Entry("version") is { } version && version.Integer(1, int.MaxValue) > AssetModel.FormatVersion)
        {
            version.Error(
                $"this model has format version {version.Scalar}, "
                    + $"and this Sparewatch reads up to {AssetModel.FormatVersion}; upgrade it"
            );
            return null;
        }

        var keys = root.Mapping(
            "version",
            "name",
            "horizon",
            "lead_time",
            "stale_after",
            "persistence",
            "coupling",
            "ageing",
            "risk_limit",
            "assets",
            "derived",
            "blocks",
            "spares",
            "parts",
            "structure",
            "common_causes",
            "batches",
            "sources",
            "learned"
        );
        keys.Required("version");
        var model = ReadModel(keys, text);
        var assets = new AssetsReader(root, variant => ReadModel(new YamlMapping(variant, []), text)).Read();
        return errors.Count == 0 ? model with { Assets = assets } : null;
    }

    /// <summary>Reads a name. It reports the error that <paramref name="fault"/> gives for it, if any.</summary>
    public static string? Name(this YamlValue value, Func<string, string?> fault)
    {
        var name = value.Text();
        if (name is not null && fault(name) is { } cause)
        {
            value.Error(cause);
        }

        return name;
    }

    private static AssetModel ReadModel(YamlMapping keys, string text)
    {
        var defaults = new AssetModel
        {
            Name = "",
            Blocks = [],
            Structure = new AtLeast(0, []),
        };
        var staleAfter = keys["stale_after"]?.Duration() ?? defaults.StaleAfter;
        var ageing = AgeingReader.Read(keys["ageing"], new Ageing());
        var inherited = new InheritedSettings(staleAfter, new Persistence(), ageing).With(keys["persistence"]);
        var blocks = BlockReader.ReadAll(keys.Required("blocks"), inherited);
        var derived = DerivedReader.ReadAll(keys["derived"], blocks, keys.Errors);
        var horizon = keys["horizon"]?.Duration() ?? defaults.Horizon;
        var defaultLeadTime = horizon < defaults.LeadTime ? horizon / ShortHorizonLeadTimes : defaults.LeadTime;
        return new AssetModel
        {
            Name = keys.Required("name")?.Name(Names.AssetFault) ?? "",
            Text = text,
            Horizon = horizon,
            LeadTime = keys["lead_time"]?.Duration() ?? defaultLeadTime,
            StaleAfter = staleAfter,
            Coupling = keys["coupling"]?.Number(0, 1) ?? defaults.Coupling,
            RiskLimit = keys["risk_limit"]?.Number(0, 1),
            Derived = derived,
            Blocks = blocks,
            Structure = StructureReader.Read(keys["structure"], keys["parts"], blocks),
            CommonCauses = CommonCauseReader.ReadAll(keys["common_causes"], blocks),
            Stores = SpareStoreReader.ReadAll(keys["spares"], keys["blocks"], blocks),
            Batches = BatchRuleReader.Read(keys["batches"]),
            Sources = SourceReader.ReadAll(keys["sources"], blocks, derived),
            Learned = LearnedWearReader.Read(keys["learned"], blocks),
        };
    }
}
