using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>What the fleet's units have reported up to one exchange, as it applies under one model.</summary>
/// <remarks>
/// It never changes, so assets can share it as they share the model. An exchange makes a new one.
/// </remarks>
internal sealed class FleetHistory
{
    /// <summary>The newest reports that are kept for each block and outcome. It bounds the snapshot.</summary>
    public const int MaxReportsPerOutcome = 100;

    /// <summary>The newest paths that a forecast is compared with. It bounds the cost of a fit.</summary>
    public const int MaxPaths = 40;

    private readonly AssetModel _model;
    private readonly Dictionary<string, List<UnitReport>> _byBlock;
    private readonly Dictionary<(string Block, string Channel), (WearPaths Paths, string? Unit)> _allPaths = [];
    private readonly Dictionary<(string Block, string Channel), double> _medianLives = [];

    /// <param name="reports">The oldest first. Those of blocks that the model lacks are dropped.</param>
    public FleetHistory(AssetModel model, IReadOnlyCollection<UnitReport> reports)
    {
        _model = model;
        Experience = new FleetExperience(model, reports.Where(report => report.Experience is not null));
        var byBlock = reports.Where(report => report.Experience is null).ToLookup(report => report.Identity.Block);
        _byBlock = model.Blocks.ToDictionary(block => block.Id, block => NewestOf(byBlock[block.Id]));
        Reports = [.. model.Blocks.SelectMany(block => _byBlock[block.Id]), .. Experience.Reports];
        Records =
        [
            .. model.Blocks.Select(block =>
                ForecastRecord.Of(block.Id, _byBlock[block.Id]) with
                {
                    Model = model.Name,
                }
            ),
        ];
        foreach (var block in model.Blocks.Where(block => byBlock.Contains(block.Id)))
        {
            foreach (var scale in WearScale.AllOf(model, block))
            {
                if (FleetPathsOf(block.Id, scale, _byBlock[block.Id]) is { } paths)
                {
                    var key = (block.Id, scale.Parameter.Channel);
                    _allPaths[key] = (Join(LearnedPathsOf(block.Id, scale), paths)!, scale.Parameter.Unit);
                    _medianLives[key] = MedianLife(paths.Units);
                }
            }
        }
    }

    /// <summary>The reports that are kept. Those of one block are in the order in which they came.</summary>
    public IReadOnlyList<UnitReport> Reports { get; }

    /// <summary>One for each block of the model.</summary>
    public IReadOnlyList<ForecastRecord> Records { get; }

    public FleetExperience Experience { get; }

    public bool HasPaths => _allPaths.Count > 0;

    /// <summary>Adds reports, each of which replaces any earlier one of its unit.</summary>
    public FleetHistory With(IReadOnlyList<UnitReport> reports)
    {
        var reported = reports.Select(report => report.Identity).ToHashSet();
        var others = Reports.Where(report => !reported.Contains(report.Identity));
        var informative = reports.Where(report =>
            report.Outcome != UnitOutcome.NoWear || report.SteadySeconds.Count > 0 || report.Experience is not null
        );
        return new FleetHistory(_model, [.. others, .. informative]);
    }

    /// <summary>The paths to compare a unit with: the model's, and those of every other unit of the fleet.</summary>
    public WearPaths? PathsFor(UnitIdentity unit, WearScale scale)
    {
        var learned = LearnedPathsOf(unit.Block, scale);
        if (!_allPaths.TryGetValue((unit.Block, scale.Parameter.Channel), out var all))
        {
            return learned;
        }

        // An asset's overrides may give the parameter another unit of measure, or a limit on the other side.
        var isAlike = all.Unit == scale.Parameter.Unit && scale.LimitsOn(all.Paths.Side) is not null;

        // A unit's own path would only confirm the forecast that completed it.
        var reports = _byBlock[unit.Block];
        if (!isAlike || reports.Exists(report => report.Paths.Count > 0 && report.Identity == unit))
        {
            return Join(learned, FleetPathsOf(unit.Block, scale, reports.FindAll(report => report.Identity != unit)));
        }

        return all.Paths;
    }

    /// <summary>The median life in seconds of the fleet's units that wore on a channel, or null if none has.</summary>
    public double? MedianLifeOf(string block, string channel) =>
        _medianLives.TryGetValue((block, channel), out var seconds) ? seconds : null;

    /// <summary>Each outcome has its own bound, so that many healthy units cannot push out a few worn ones.</summary>
    private static List<UnitReport> NewestOf(IEnumerable<UnitReport> reports)
    {
        var kept = reports
            .Index()
            .GroupBy(entry => entry.Item.Outcome)
            .SelectMany(group => group.TakeLast(MaxReportsPerOutcome));
        return [.. kept.OrderBy(entry => entry.Index).Select(entry => entry.Item)];
    }

    private static double MedianLife(IReadOnlyList<WearPath> paths) =>
        paths.Select(path => path.Ages[^1]).Order().ElementAt(paths.Count / 2);

    private static WearPaths? Join(WearPaths? learned, WearPaths? fleet)
    {
        if (learned is null || fleet is null)
        {
            return learned ?? fleet;
        }

        return new WearPaths([.. learned.Units, .. fleet.Units], learned.SteadyUnits + fleet.SteadyUnits);
    }

    private WearPaths? LearnedPathsOf(string block, WearScale scale) =>
        _model.Learned?.Paths.GetValueOrDefault((block, scale.Parameter.Channel));

    /// <summary>A forecast compares paths towards one limit: that of the model's paths, or else the commoner.</summary>
    private WearPaths? FleetPathsOf(string block, WearScale scale, List<UnitReport> reports)
    {
        var parameter = scale.Parameter;
        var learnedSide = LearnedPathsOf(block, scale)?.Side;
        var onSide = reports
            .SelectMany(report => report.Paths)
            .Where(path => path.Channel == parameter.Channel && path.UnitOfMeasure == parameter.Unit)
            .Where(path => scale.HasCriticalLimitOn(path.Side) && path.Side == (learnedSide ?? path.Side))
            .GroupBy(path => path.Side)
            .MaxBy(side => side.Count());
        if (onSide is null)
        {
            return null;
        }

        // The count of steady units is thinned like the paths.
        var kept = onSide.TakeLast(MaxPaths).Select(path => path.ToWearPath()).ToList();
        var medianLife = MedianLife(kept);
        var steady = reports.Count(report => report.SteadySeconds.GetValueOrDefault(parameter.Channel) > medianLife);
        return new WearPaths(kept, (int)Math.Round(steady * (double)kept.Count / onSide.Count()))
        {
            IsSelfTaught = true,
        };
    }
}
