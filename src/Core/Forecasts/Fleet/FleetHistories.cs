using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>A history for each model, so that models never learn from each other, whatever their blocks' names.</summary>
/// <remarks>
/// A report is about an asset's hardware, so it counts for whichever model the asset has now. The report of an asset
/// that no model matches any more stays with the model that it had last. Like its parts, this never changes.
/// </remarks>
internal sealed class FleetHistories
{
    private readonly ModelSet _models;
    private readonly Dictionary<string, FleetHistory> _byModel;

    /// <param name="reports">The oldest first.</param>
    public FleetHistories(ModelSet models, IEnumerable<UnitReport> reports)
    {
        _models = models;
        var byModel = reports.ToLookup(ModelNameOf);
        _byModel = models.All.ToDictionary(
            model => model.Name,
            model => new FleetHistory(model, [.. byModel[model.Name]])
        );
    }

    private FleetHistories(ModelSet models, Dictionary<string, FleetHistory> byModel)
    {
        _models = models;
        _byModel = byModel;
    }

    public IReadOnlyList<UnitReport> Reports => field ??= [.. InOrder.SelectMany(history => history.Reports)];

    /// <summary>One for each block of each model.</summary>
    public IReadOnlyList<ForecastRecord> Records => field ??= [.. InOrder.SelectMany(history => history.Records)];

    private IEnumerable<FleetHistory> InOrder => _models.All.Select(model => _byModel[model.Name]);

    public FleetHistory Of(AssetModel model) => _byModel[model.Name];

    /// <summary>Adds reports, each of which replaces any earlier one of its unit.</summary>
    public FleetHistories With(IReadOnlyList<UnitReport> reports)
    {
        var histories = new Dictionary<string, FleetHistory>(_byModel);
        foreach (var ofModel in reports.GroupBy(ModelNameOf))
        {
            if (ofModel.Key is { } name && histories.TryGetValue(name, out var history))
            {
                histories[name] = history.With([.. ofModel]);
            }
        }

        return new FleetHistories(_models, histories);
    }

    /// <summary>A report as it is kept under other models, or null if both its asset and its model have gone.</summary>
    public UnitReport? CarryOver(UnitReport report, ModelSet next)
    {
        if (next.Owning(report.Identity.Asset) is not null)
        {
            return report with { FormerModel = null };
        }

        // An only model follows an only model, even under another name.
        if (_models.Only is not null && next.Only is not null)
        {
            return report with { FormerModel = null };
        }

        var name = ModelNameOf(report);
        return name is not null && next.Named(name) is not null ? report with { FormerModel = name } : null;
    }

    private string? ModelNameOf(UnitReport report) =>
        (_models.Only ?? _models.Owning(report.Identity.Asset))?.Name ?? report.FormerModel;
}
