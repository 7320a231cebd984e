using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>The operating hours and permanent failures that the assets of one model have reported.</summary>
/// <remarks>
/// A block is pooled with the same block of every asset that gives it the same <c>mtbf</c>. An override of that figure
/// says that the hardware is of another kind. This never changes: an exchange makes a new one.
/// </remarks>
internal sealed class FleetExperience
{
    /// <summary>A fleet has at most this many blocks, so only the reports of long-removed assets are dropped.</summary>
    private const int MaxReports = 1_000_000;

    private readonly Dictionary<UnitIdentity, Experience> _reported = [];
    private readonly Dictionary<(string Block, TimeSpan Mtbf), Experience> _totals = [];

    /// <param name="reports">The oldest first. Those of blocks that now have no <c>mtbf</c> are dropped.</param>
    public FleetExperience(AssetModel model, IEnumerable<UnitReport> reports)
    {
        var mtbfsByModel = new Dictionary<AssetModel, Dictionary<string, TimeSpan?>>(
            ReferenceEqualityComparer.Instance
        );
        TimeSpan? MtbfOf(UnitIdentity identity)
        {
            var own = model.For(identity.Asset);
            if (!mtbfsByModel.TryGetValue(own, out var mtbfs))
            {
                mtbfs = own.Blocks.ToDictionary(block => block.Id, block => block.Mtbf);
                mtbfsByModel[own] = mtbfs;
            }

            return mtbfs.GetValueOrDefault(identity.Block);
        }

        var kept = new List<UnitReport>();
        foreach (var report in reports.TakeLast(MaxReports))
        {
            if (report.Experience is { } experience && MtbfOf(report.Identity) is { } mtbf)
            {
                var pool = (report.Identity.Block, mtbf);
                _totals[pool] = _totals.GetValueOrDefault(pool) + experience - ReportedBy(report.Identity);
                _reported[report.Identity] = experience;
                kept.Add(report);
            }
        }

        Reports = kept;
    }

    public IReadOnlyList<UnitReport> Reports { get; }

    /// <summary>What one asset's block last reported.</summary>
    public Experience ReportedBy(UnitIdentity block) => _reported.GetValueOrDefault(block);

    /// <summary>What the same block has seen on all other assets.</summary>
    public Experience OfOthers(UnitIdentity block, TimeSpan mtbf) =>
        _totals.GetValueOrDefault((block.Block, mtbf)) - ReportedBy(block);
}
