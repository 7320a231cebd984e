using Sparewatch.Core.Models;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Chooses the assessments of a replay at which an asset's whole status is written, as a heartbeat.</summary>
/// <remarks>A status costs several assessments, so most assessments get none.</remarks>
internal sealed class ReplayHeartbeats
{
    /// <summary>
    /// A probability that moves by this factor gets a new range, so that it is not drawn outside the old one.
    /// </summary>
    private const double MaxProbabilityFactor = 1.25;

    private readonly Dictionary<string, SystemChange> _lastByAsset = [];

    /// <returns>Whether a heartbeat is due. It then counts as written.</returns>
    public bool TryTake(SystemChange assessment, AssetModel model)
    {
        if (_lastByAsset.TryGetValue(assessment.Asset, out var last) && IsCloseTo(last, assessment, model))
        {
            return false;
        }

        _lastByAsset[assessment.Asset] = assessment;
        return true;
    }

    private static bool IsCloseTo(SystemChange last, SystemChange assessment, AssetModel model)
    {
        var before = last.FailureProbability.Horizon;
        var now = assessment.FailureProbability.Horizon;
        return assessment.Time - last.Time < HeartbeatPoints.IntervalInHistory(model)
            && assessment.Service == last.Service
            && Math.Max(before, now) <= MaxProbabilityFactor * Math.Min(before, now);
    }
}
