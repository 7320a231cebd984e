using Sparewatch.Core.Planning;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Plans;

/// <summary>Reads the file of <c>plan programme</c>.</summary>
internal static class ProgrammeReader
{
    public static Programme Load(string path) =>
        PlanFile.Load(path, ["required", "guarantee", "redundancy", "quality", "development", "confirm"], Read);

    private static Programme Read(YamlMapping keys, YamlValue root)
    {
        var guarantee = keys.Required("guarantee")?.Number(0.5, 1);
        if (guarantee > 1 - 1e-9)
        {
            keys["guarantee"]!.Error(
                "a guarantee of 1, or within 1e-9 of it, is unreachable: however many are built, all of them can fail; ask for 0.999, say"
            );
        }

        return new Programme(
            keys.Required("required")?.Integer(1, FleetSizing.MaxRequired) ?? 1,
            guarantee ?? 0,
            ReadGrowth(keys.Required("redundancy"), "cost", cost => cost.Number(1e-9, PlanFile.MaxAmount)),
            ReadGrowth(keys.Required("quality"), "cost", cost => cost.Number(1e-9, PlanFile.MaxAmount)),
            ReadGrowth(keys.Required("development"), "articles", articles =>
                articles.Integer(0, ProgrammeSearch.MaxDevelopment)
            ),
            keys["confirm"]?.Boolean() ?? false
        );
    }

    private static ReliabilityGrowth ReadGrowth(
        YamlValue? section,
        string spending,
        Func<YamlValue, double?> readSpending
    )
    {
        var keys = section?.Mapping("reliability", spending, "growth");
        return new ReliabilityGrowth(
            keys?.Required("reliability")?.Number(0.001, 1) ?? 1,
            keys?.Required(spending) is { } least ? readSpending(least) ?? 0 : 0,
            keys?.Required("growth")?.Number(1e-15, 1e9) ?? 1
        );
    }
}
