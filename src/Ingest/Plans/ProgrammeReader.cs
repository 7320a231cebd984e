using Sparewatch.Core.Planning;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Plans;

/// <summary>Reads the file of <c>plan programme</c>.</summary>
internal static class ProgrammeReader
{
    private const double MinGuarantee = 0.5;

    /// <summary>No number of articles reaches a guarantee of 1.</summary>
    private const double MaxGuarantee = 1 - 1e-9;

    // These bounds are far outside any real programme, and keep zero and infinity out of the growth formulas.
    private const double MinCost = 1e-9;
    private const double MinReliability = 0.001;
    private const double MinGrowth = 1e-15;
    private const double MaxGrowth = 1e9;

    public static Programme Load(string path) =>
        PlanFile.Load(path, ["required", "guarantee", "redundancy", "quality", "development", "confirm"], Read);

    private static Programme Read(YamlMapping keys, YamlValue root)
    {
        var guarantee = keys.Required("guarantee")?.Number(MinGuarantee, 1);
        if (guarantee > MaxGuarantee)
        {
            keys["guarantee"]!.Error(
                "a guarantee of 1, or within 1e-9 of it, is unreachable: however many are built, all of them can fail; "
                    + "ask for 0.999, say"
            );
        }

        return new Programme(
            keys.Required("required")?.Integer(1, FleetSizing.MaxRequired) ?? 1,
            guarantee ?? 0,
            ReadGrowth(keys.Required("redundancy"), "cost", ReadCost),
            ReadGrowth(keys.Required("quality"), "cost", ReadCost),
            ReadGrowth(keys.Required("development"), "articles", ReadArticles),
            keys["confirm"]?.Boolean() ?? false
        );
    }

    private static double? ReadCost(YamlValue cost) => cost.Number(MinCost, PlanFile.MaxAmount);

    private static double? ReadArticles(YamlValue articles) =>
        articles.Integer(0, ProgrammeSearch.MaxDevelopmentArticles);

    private static ReliabilityGrowth ReadGrowth(
        YamlValue? section,
        string spendingKey,
        Func<YamlValue, double?> readSpending
    )
    {
        var keys = section?.Mapping("reliability", spendingKey, "growth");
        var reliability = keys?.Required("reliability")?.Number(MinReliability, 1);
        var minSpending = keys?.Required(spendingKey) is { } given ? readSpending(given) : null;
        var growth = keys?.Required("growth")?.Number(MinGrowth, MaxGrowth);
        return new ReliabilityGrowth(reliability ?? 1, minSpending ?? 0, growth ?? 1);
    }
}
