using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>What the input says of one unit at one time, where it leaves no doubt.</summary>
internal sealed class UnitEvidence
{
    /// <summary>So many samples at one level leave no doubt about the expected value either.</summary>
    private const int SteadySamples = 12;

    private readonly Evidence _evidence;
    private readonly BlockDesign _block;
    private readonly List<Reading> _readings;

    public UnitEvidence(Evidence evidence, BlockDesign block, int unit, DateTime time)
    {
        _evidence = evidence;
        _block = block;
        Facts = evidence.FactsAt(block, time).Units[unit];
        _readings = evidence.Readings(block, Facts.NewSince, time).FindAll(reading => reading.Unit == unit);
    }

    public UnitFacts Facts { get; }

    public DateTime? LastDataTime => _readings.LastOrDefault()?.Time;

    /// <summary>Nothing at all has been seen against it.</summary>
    public bool IsSpotless => Facts.FailedSince is null && !_readings.Exists(reading => reading.IsOffNominal);

    /// <summary>Nothing has been seen against it but while a supply was critical.</summary>
    public bool IsBlameless =>
        Facts.FailedSince is null && !_readings.Exists(reading => reading.IsOffNominal && !reading.IsSymptom);

    public bool HasSentInvalid => _readings.Exists(reading => reading.Zone > Zone.Unlimited);

    public bool IsLost => Facts.IsDead || EndsIn(Zone.Critical);

    public bool IsWorn => EndsIn(Zone.Dangerous);

    public bool WasNeverCritical => !Facts.IsDead && !_readings.Exists(reading => reading.Zone == Zone.Critical);

    /// <summary>
    /// Its worst parameter's share of the way to the critical limit; null unless all were steady at the last.
    /// </summary>
    public double? Wear
    {
        get
        {
            var tails = _block.Parameters.Select(parameter => Tail(parameter, SteadySamples)).ToList();
            if (!tails.TrueForAll(IsSteady) || !HasSoundSupplies())
            {
                return null;
            }

            return (Level.Nominal - tails.Min(tail => tail[^1].Value)) / (Level.Nominal - Level.Critical);
        }
    }

    private static bool IsSteady(List<Reading> tail) =>
        tail.Count > 0
        && tail.TrueForAll(reading =>
            reading.Zone <= Zone.Critical && Math.Abs(reading.Value - tail[0].Value) < 3 * Level.Noise
        );

    private bool EndsIn(Zone zone) =>
        _block.Parameters.Exists(parameter =>
            Tail(parameter, Evidence.SureSamples) is [_, ..] tail && tail.TrueForAll(reading => reading.Zone == zone)
        ) && HasSoundSupplies();

    private bool HasSoundSupplies() =>
        _evidence.AreSuppliesSound(_block, Facts.NewSince, _readings[^1].Time + Problems.ClearlyOld);

    /// <summary>Its last readings; none unless they are all from one spell.</summary>
    private List<Reading> Tail(ParameterDesign parameter, int count)
    {
        var tail = _readings.FindAll(reading => reading.Parameter == parameter).TakeLast(count).ToList();
        return tail.Count == count && _evidence.FactsAt(_block, tail[^1].Time).Since < tail[0].Time ? tail : [];
    }
}
