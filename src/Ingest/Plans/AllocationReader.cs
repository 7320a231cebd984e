using Sparewatch.Core.Models;
using Sparewatch.Core.Planning.Allocation;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Plans;

/// <summary>Reads the file of <c>plan allocate</c>, and the model that it names.</summary>
internal sealed class AllocationReader(AssetModel model, TimeSpan mission, bool needsCost, bool needsMass)
{
    public const int MaxGrades = 20;

    public static AllocationPlan Load(string path) =>
        PlanFile.Load(
            path,
            ["model", "mission", "budget", "reliability", "minimise", "safety", "blocks"],
            (keys, root) => Read(keys, root, Path.GetDirectoryName(path) ?? "")
        );

    private static AllocationPlan? Read(YamlMapping keys, YamlValue root, string folder)
    {
        if (keys.Required("model")?.Text() is not { } modelFile)
        {
            return null;
        }

        var model = ModelFile.Load(Path.Combine(folder, modelFile));
        if (model.Blocks.Count > AllocationPlan.MaxBlocks)
        {
            keys["model"]!.Error(
                $"the model has {model.Blocks.Count} blocks, and an allocation takes at most {AllocationPlan.MaxBlocks}"
            );
        }

        if (model.Blocks.FirstOrDefault(block => block.Spares is not null) is { } sharer)
        {
            keys["model"]!.Error($"the block '{sharer.Id}' shares a store, and an allocation takes only own reserves");
        }

        var budget = keys["budget"]?.Mapping("cost", "mass");
        var cost = budget?["cost"];
        var mass = budget?["mass"];
        var target = keys["reliability"];
        if (target is null && cost is null && mass is null)
        {
            root.Error(
                "give a budget to get the best reliability within it, "
                    + "or a reliability to reach at the least cost or mass"
            );
        }

        if (target is null)
        {
            keys["minimise"]?.Error("minimise needs a reliability to reach");
        }

        var minimise = keys["minimise"]?.Choice<Resource>() ?? Resource.Cost;
        var mission = keys.Required("mission")?.Duration() ?? TimeSpan.Zero;
        var needsCost = cost is not null || (target is not null && minimise == Resource.Cost);
        var needsMass = mass is not null || minimise == Resource.Mass;
        var reader = new AllocationReader(model, mission, needsCost, needsMass);
        return new AllocationPlan(model, mission, reader.ReadBlocks(keys.Required("blocks")))
        {
            CostBudget = cost?.Number(0, PlanFile.MaxAmount),
            MassBudget = mass?.Number(0, PlanFile.MaxAmount),
            Reliability = target?.Number(0, 1),
            Minimise = minimise,
            Safety = reader.ReadSafety(keys["safety"]),
        };
    }

    /// <returns>The options of each of the model's blocks. A block that the plan leaves out stays as it is.</returns>
    private List<List<BlockOption>> ReadBlocks(YamlValue? section)
    {
        var options = new Dictionary<string, List<BlockOption>>();
        foreach (var item in section?.List() ?? [])
        {
            AddOptions(item, options);
        }

        return
        [
            .. model.Blocks.Select(block => options.GetValueOrDefault(block.Id) ?? [BlockOption.Of(block, mission)]),
        ];
    }

    /// <summary>Reads one item of <c>blocks</c>, which may name several blocks.</summary>
    private void AddOptions(YamlValue item, Dictionary<string, List<BlockOption>> options)
    {
        var keys = item.Mapping("id", "reserves", "grades");
        var reserves = keys["reserves"]
            ?.List()
            .Select(count => count.Integer(0, BlockReader.MaxReserves) ?? 0)
            .Distinct()
            .ToList();
        var grades = keys.Required("grades");
        if (grades?.Items is { Count: 0 or > MaxGrades } || reserves is [])
        {
            item.Error($"a block needs from 1 to {MaxGrades} grades, and at least one number of reserves");
        }

        foreach (var id in keys.Required("id")?.List() ?? [])
        {
            if (model.Blocks.FirstOrDefault(block => block.Id == id.Scalar) is not { } block)
            {
                var suggestion = Spelling.Suggestion(id.Scalar ?? "", model.Blocks.Select(known => known.Id));
                id.Error($"the model has no block '{id.Scalar}'{suggestion}");
                continue;
            }

            var blockOptions = ReadGrades(grades, block, reserves ?? [block.Reserves]);
            if (!options.TryAdd(block.Id, blockOptions))
            {
                id.Error($"the block '{block.Id}' is given twice");
            }
        }
    }

    private List<BlockOption> ReadGrades(YamlValue? grades, Block block, List<int> reserves) =>
        [.. (grades?.List() ?? []).Take(MaxGrades).SelectMany(grade => ReadGrade(grade, block, reserves))];

    private IEnumerable<BlockOption> ReadGrade(YamlValue item, Block block, List<int> reserves)
    {
        var keys = item.Mapping("name", "cost", "mass", "mtbf", "initial_reliability");
        double Amount(string key, bool isRequired)
        {
            var value = isRequired ? keys.Required(key) : keys[key];
            return value?.Number(0, PlanFile.MaxAmount) ?? 0;
        }

        var name = keys.Required("name")?.Text();
        var cost = Amount("cost", needsCost);
        var mass = Amount("mass", needsMass);
        var graded = block with
        {
            Mtbf = keys["mtbf"]?.Duration(maxYears: BlockReader.MaxMtbfYears) ?? block.Mtbf,
            InitialReliability = keys["initial_reliability"]?.Number(0, 1) ?? block.InitialReliability,
        };
        return reserves.Select(count => BlockOption.Of(graded with { Reserves = count }, mission, name, cost, mass));
    }

    private SafetyFloor? ReadSafety(YamlValue? section)
    {
        var keys = section?.Mapping("part", "reliability");
        var reliability = keys?.Required("reliability")?.Number(0, 1) ?? 0;
        if (keys?.Required("part")?.Text() is not { } name)
        {
            return null;
        }

        var named = model
            .Structure.InPostOrder()
            .ToLookup(condition => (condition as BlockWorks)?.Block ?? condition.Name ?? "");
        if (named[name].FirstOrDefault() is { } part)
        {
            return new SafetyFloor(name, part, reliability);
        }

        var suggestion = Spelling.Suggestion(name, named.Select(group => group.Key));
        keys["part"]!.Error($"the model's structure uses no part or block '{name}'{suggestion}");
        return null;
    }
}
